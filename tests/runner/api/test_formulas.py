"""`encode` and its formula, against a search of every joint state."""

import random
from pathlib import Path

import numpy as np
import pytest
from pysat.solvers import Solver

import mapfsat
from exhaustive import adjacency, joint_moves
from mapfcnf.encodings import constraints
from mapfcnf.states.distances import Distances
from mapfsat import InputError, Instance, SolverError
from support import EXAMPLES, RULES, gone, random_instance, script

ENCODINGS = ("layers", "mdd", "basic")
CORRIDOR = Instance.from_rows(["...", "@.@"], [(0, 0), (2, 0)], [(2, 0), (0, 0)], ["a", "b"])
LINE = Instance.from_rows(["....."], [(0, 0)], [(2, 0)])


def model_of(formula, assumptions=()):
    with Solver(name="glucose3", bootstrap_with=formula.clauses) as solver:
        return solver.get_model() if solver.solve(list(assumptions)) else None


def at(path, time):
    return path[min(time, len(path) - 1)]


def plan_exists(instance, rule, deadlines, most_cost, wishes):
    """Step by step over (positions, who has arrived for good), keeping the least cost of each."""
    around, goals, agents = adjacency(instance), instance.goals, range(instance.agent_count)
    level = {(instance.starts, 0): 0}
    for time in range(max(*deadlines, *(wish[3] for wish in wishes)) + 1):
        for agent in agents:
            for (state, home), cost in list(level.items()):
                if state[agent] == goals[agent]:
                    key = state, home | 1 << agent
                    level[key] = min(cost, level.get(key, cost))
        kept = {
            (state, home): cost
            for (state, home), cost in level.items()
            if cost <= most_cost
            and all(home >> a & 1 or time < deadlines[a] for a in agents)
            and all((state[a] == v) == wanted for wanted, a, v, t in wishes if t == time)
        }
        level = {}
        for (state, home), cost in kept.items():
            cost += len(agents) - home.bit_count()
            for after in joint_moves(around, state, rule, home):
                level[after, home] = min(cost, level.get((after, home), cost))
    return bool(level)


def random_wishes(rng, instance, horizon):
    """Goals and late steps are where an encoding has fewest variables, so they come often."""
    for _ in range(rng.randint(1, 3)):
        agent = rng.randrange(instance.agent_count)
        vertex = instance.goals[agent] if rng.random() < 0.4 else rng.randrange(instance.graph.size)
        yield rng.random() < 0.35, agent, vertex, rng.randint(0, horizon + 2)


@pytest.mark.parametrize("objective", ["delta", "makespan"])
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.sweep
def test_constraints_leave_exactly_the_plans_that_meet_them(rule, objective):
    rng, answers = random.Random(f"{rule} {objective}"), []
    while len(answers) < 120:
        instance = random_instance(rng, most_vertices=6, most_agents=3)
        shortest, slack = Distances(instance).shortest, rng.randint(0, 5)
        if -1 in shortest:
            continue
        if objective == "delta":
            bound, most_cost = slack, sum(shortest) + slack
            deadlines = [distance + slack for distance in shortest]
        else:
            bound, most_cost = max(shortest) + slack, 10**6
            deadlines = [bound] * instance.agent_count
        if not plan_exists(
            instance, rule, deadlines, most_cost, [(True, 0, instance.starts[0], 0)]
        ):
            continue
        wishes = list(random_wishes(rng, instance, max(deadlines)))
        answers.append(plan_exists(instance, rule, deadlines, most_cost, wishes))
        for encoding in ENCODINGS:
            formula = mapfsat.encode(instance, rule=rule, encoding=encoding, **{objective: bound})
            for wanted, agent, vertex, time in wishes:
                add = formula.require if wanted else formula.forbid
                add(agent, instance.graph.position(vertex), time)
            with Solver(name="glucose3", bootstrap_with=formula.clauses) as solver:
                # Many needless true variables give the decoder every chance to go astray.
                solver.set_phases(
                    [n for n in range(1, formula.variables + 1) if rng.random() < 0.8]
                )
                assert solver.solve() == answers[-1], (instance, encoding, bound, wishes)
                model = solver.get_model()
            if answers[-1]:
                result = formula.decode(model)
                assert mapfsat.check_plan(instance, result.paths, rule) == []
                assert result.sum_of_costs <= most_cost
                assert result.makespan <= max(deadlines)
                for wanted, agent, vertex, time in wishes:
                    assert (
                        instance.graph.vertex(at(result.paths[agent], time)) == vertex
                    ) == wanted
    assert 25 < sum(answers) < 95


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_tidying_undoes_no_constraint_clause_or_assumption(encoding):
    def fresh():
        return mapfsat.encode(LINE, makespan=8, encoding=encoding)

    assert fresh().solve().paths == [[(0, 0), (1, 0), (2, 0)]]
    formula = fresh()
    formula.require(0, (4, 0), 5)
    result = formula.solve()
    assert (result.status, result.paths[0][5], result.lower_bound) == ("bounded", (4, 0), 2)
    formula = fresh()
    early = [-formula.variable(0, (1, 0), time) for time in (1, 2, 3)]
    assert formula.decode(model_of(formula, early)).paths[0][:4] == [(0, 0)] * 4
    for literal in early:
        formula.add_clause([literal])
    assert formula.solve().paths[0][:4] == [(0, 0)] * 4


def test_a_plan_that_breaks_a_constraint_is_withheld(monkeypatch):
    monkeypatch.setattr(constraints, "clauses", lambda _: np.zeros(0, dtype=np.int32))
    formula = mapfsat.encode(LINE, delta=0)
    formula.forbid(0, (1, 0), 1)
    with pytest.raises(SolverError, match="breaks the constraint: forbid agent 0"):
        formula.solve()


def test_statuses_say_only_what_is_proved():
    assert mapfsat.encode(LINE, delta=0).solve().status == "optimal"
    assert mapfsat.encode(CORRIDOR, delta=5).solve().status == "unsat"
    result = mapfsat.encode(CORRIDOR, delta=6).solve("pysat:glucose3")
    assert (result.status, result.cost, result.lower_bound) == ("bounded", 10, 4)
    formula = mapfsat.encode(CORRIDOR, delta=6)
    formula.forbid("b", (0, 0), 10**30)
    result = formula.solve()
    assert (result.status, result.lower_bound) == ("unsat", None)
    assert "what was added" in result.reason
    walled = mapfsat.encode(Instance.from_rows([".@."], [(0, 0)], [(2, 0)]), makespan=9)
    walled.forbid(0, (0, 0), 1)
    assert (walled.solve().status, model_of(walled)) == ("unsolvable", None)


def test_variables_and_raw_clauses():
    formula = mapfsat.encode(LINE, delta=1)
    assert [formula.variable(0, (1, 0), time) is None for time in (0, 1, 2, 3, 10**30)] == [
        *(True, False, False, True, True)
    ]
    own, before = formula.variables + 1, len(formula.clauses)
    formula.add_clause(np.array([own]))
    formula.add_clause(n for n in (-own, -formula.variable(0, (1, 0), 1)))
    assert (formula.variables, len(formula.clauses)) == (own, before + 2)
    assert formula.decode([*model_of(formula), own + 5]).paths == [[(0, 0), (0, 0), (1, 0), (2, 0)]]
    with pytest.raises(SolverError, match="leaves a clause false"):
        formula.decode(model_of(mapfsat.encode(LINE, delta=1)))
    formula.add_clause([])
    assert formula.solve().status == "unsat"


def test_named_vertices_are_positions():
    networkx = pytest.importorskip("networkx")
    ring = Instance.from_networkx(networkx.cycle_graph("abcde"), ["a"], ["c"])
    formula = mapfsat.encode(ring, delta=1)
    formula.require(0, "e", 1)
    assert formula.solve().paths == [list("aedc")]


def test_a_time_limit_ends_the_solver_and_what_it_started(examples):
    slow = script(examples / "slow", "sleep 60 &\necho $$ $! > pids\nwait")
    result = mapfsat.encode(LINE, delta=0).solve(slow, time_limit=0.5)
    assert (result.status, result.paths) == ("timeout", None)
    assert all(gone(int(pid)) for pid in Path("pids").read_text().split())


def test_ctrl_c_is_a_status_or_an_exception(examples):
    rude = script(examples / "rude", "sleep 0.1\nkill -INT $PPID\nexec sleep 60")
    formula = mapfsat.encode(LINE, delta=0)
    assert formula.solve(rude).status == "interrupted"
    with pytest.raises(KeyboardInterrupt):
        formula.solve(rude, on_interrupt="raise")


@pytest.mark.parametrize(
    "body", ["kill -SEGV $$", "echo s UNSATISFIABLE", "exit 20", "echo v 1 0; exit 10"]
)
def test_a_failed_solver_is_never_unsat(examples, body):
    with pytest.raises(SolverError):
        mapfsat.encode(LINE, delta=0).solve(script(examples / "bad", body))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda f: mapfsat.encode(str(EXAMPLES), delta=1), TypeError, "such as load"),
        (lambda f: mapfsat.encode(LINE), InputError, "exactly one of delta="),
        (lambda f: mapfsat.encode(LINE, delta=1, makespan=3), InputError, "exactly one"),
        (lambda f: mapfsat.encode(LINE, delta=1.5), TypeError, "delta must be a whole number"),
        (lambda f: mapfsat.encode(LINE, delta=10**30), InputError, "over the limit"),
        (lambda f: mapfsat.encode(LINE, delta=1, rule="vacnt"), InputError, "'vacant'"),
        (lambda f: f.forbid(2, (0, 0), 1), InputError, "has 2 agents"),
        (lambda f: f.forbid(-1, (0, 0), 1), InputError, "no agent -1"),
        (lambda f: f.forbid("c", (0, 0), 1), InputError, "choose from a, b"),
        (lambda f: f.forbid((0, 0), 0, 1), TypeError, "number or name"),
        (lambda f: f.require(0, (0, 1), 1), InputError, "on a wall"),
        (lambda f: f.require(0, 1, 1), InputError, r"pair \(x, y\)"),
        (lambda f: f.variable(0, (0, 0), -1), InputError, "from 0"),
        (lambda f: f.variable(0, (0, 0), "1"), TypeError, "time must be"),
        (lambda f: f.add_clause(3), TypeError, "list of literals"),
        (lambda f: f.add_clause([1, None]), TypeError, "has no variable"),
        (lambda f: f.add_clause([1, 0]), InputError, "closing 0"),
        (lambda f: f.add_clause([10**30]), InputError, "over the limit"),
        (lambda f: f.decode(None), TypeError, "did the solver find none"),
        (lambda f: f.decode([True, False]), TypeError, "each literal"),
        (lambda f: f.write(3), TypeError, "file's name"),
        (lambda f: f.write("/no/such/folder/x.cnf"), InputError, "cannot write"),
        (lambda f: f.solve("glucos"), InputError, "'glucose'"),
        (lambda f: f.solve(time_limit=0), InputError, "above 0"),
        (lambda f: f.solve(on_interrupt="stop"), InputError, "'raise'"),
    ],
)
def test_a_wrong_argument_says_what_to_pass_and_changes_nothing(call, error, message):
    formula = mapfsat.encode(CORRIDOR, delta=6)
    before = formula.variables, formula.clauses
    with pytest.raises(error, match=message):
        call(formula)
    assert (formula.variables, formula.clauses) == before
