"""Forged certificates, with every hash made right again. Each fails, and says where."""

import hashlib
import random
import re
import shutil

import numpy as np
import pytest

from exhaustive import adjacency, joint_moves, optimum
from forging import Forger
from mapfcnf.encode import linked_layers
from mapfcnf.encodings import layers
from mapfcnf.encodings.mutex import add_mutexes
from mapfcnf.errors import InputError
from mapfcnf.problem.checker import plan_costs
from mapfcnf.states.distances import Distances
from mapfsat import Instance, load, save, solve
from mapfsat.proofs.audit import families, meetings
from mapfsat.proofs.audit.allowance import Allowance
from mapfsat.proofs.audit.clauses import Clauses, VerificationError, read_clauses
from mapfsat.proofs.audit.meanings import Meanings
from mapfsat.proofs.audit.numbers import FAR
from mapfsat.proofs.audit.problem import Problem
from mapfsat.proofs.verification import verify
from support import EXAMPLES, JAM, RULES, installed_solver, random_instance, rectangle

pytest.importorskip("dratify")
SOURCES = {
    "vacant": (load(EXAMPLES / "crossing.scen"), {}),
    "standard": (load(EXAMPLES / "crossing.scen"), {"rule": "standard"}),
    "ladder": (load(EXAMPLES / "crossing.scen"), {"search": "ladder"}),
    "paper": (load(EXAMPLES / "corridor.scen"), {"config": "paper"}),
    "makespan": (JAM, {"objective": "makespan"}),
    "jam": (JAM, {}),
    "open": (rectangle(18), {}),
}


@pytest.fixture(scope="module")
def forger(tmp_path_factory):
    if installed_solver("glucose").incremental_proof is None:
        pytest.skip("Glucose is not built")
    originals = tmp_path_factory.mktemp("originals")

    def copy_of(name):
        if not (originals / name).exists():
            instance, options = SOURCES[name]
            solve(instance, proof=True, workdir=originals / name, router=False, **options)
            assert list(verify(originals / name, instance))[-1].endswith("is optimal")
        folder = tmp_path_factory.mktemp("forged")
        return Forger(shutil.copytree(originals / name, folder, dirs_exist_ok=True))

    return copy_of


@pytest.mark.parametrize("source", SOURCES)
def test_a_raised_claim(forger, source):
    forged = forger(source)
    forged.claim_more()
    asks = source in ("ladder", "paper")
    forged.fails(
        "unsat.vars.json: its question leaves" if asks else "certificate.json: the ledger gives"
    )


@pytest.mark.parametrize("source", ["ladder", "paper"])
def test_a_raised_claim_with_a_question_to_match(forger, source):
    forged = forger(source)
    forged.claim_more()
    question = forged.varmap["question"]
    question |= {"total": question["total"] + 1, "delays": [d + 1 for d in question["delays"]]}
    forged.fails(r"unsat.cnf: (line \d+|it differs)")


OF_ANY_LENGTH = "support", "onward", "arrival"
FAMILIES = {
    "vacant": ["support", "arrival", "delay", "vertex", "follow", "counter", "claim"],
    "standard": ["swap"],
    "jam": ["onward", "parked"],
    "open": ["mutex", "pair"],
}


@pytest.mark.parametrize(("source", "family"), [(s, f) for s in FAMILIES for f in FAMILIES[s]])
@pytest.mark.parametrize("forgery", ["drop", "negate"])
def test_an_unsound_clause(forger, source, family, forgery):
    rng = random.Random(family)
    for _ in range(3):
        forged = forger(source)
        number = rng.choice([n for n in forged.family(family)[:40] if len(forged.clause(n)) > 1])
        first, *rest = forged.clause(number)
        forged.put(number, rest if forgery == "drop" else [-first, *rest])
        forged.fails(f"unsat.cnf: line {number + 1}: ")


@pytest.mark.parametrize(("source", "family"), [("vacant", "support"), ("jam", "onward")])
def test_a_way_left_out(forger, source, family):
    forged = forger(source)
    number = next(n for n in forged.family(family) if len(forged.clause(n)) > 2)
    first, _, *rest = forged.clause(number)
    forged.put(number, [first, *rest])
    forged.fails(f"line {number + 1}: the {family} clause .* leaves out a way")


def test_a_mutex_and_a_pair_that_are_none(forger):
    forged = forger("open")
    first, second = forged.varmap["agents"]
    starts = [agent["layers"][0][0] + agent["steps"].index(0) for agent in (first, second)]
    forged.put(forged.family("mutex")[0], [-x for x in starts])
    forged.fails("the mutex clause .* can get there together")
    forged = forger("open")
    forged.varmap["agents"][0]["delays"] += [extra := forged.clause(-1)[-1] + 1, extra + 1]
    forged.varmap["agents"][1]["delays"] += [extra + 2, extra + 3]
    forged.lines = [re.sub(r"^p cnf \d+", f"p cnf {extra + 3}", line) for line in forged.lines]
    forged.put(forged.family("pair")[0], [extra + 1, extra + 3])
    forged.fails("the pair clause .* names no step")
    forged.claim["meetings"].append([extra + 1, extra + 3, forged.claim["meetings"][0][2]])
    forged.fails("the pair clause .* can get there together")


@pytest.mark.parametrize("family", ["core", "deadline", "total", "impossible", "avoid", "mine"])
def test_a_clause_of_a_family_that_has_no_place_here(forger, family):
    forged = forger("vacant")
    forged.lines += [f"c family {family}: trust me", "-1 0"]
    forged.fails(f"line {len(forged.lines)}: no audit allows a {family} clause")


def test_the_bounds_of_a_question(forger):
    forged = forger("ladder")
    delay = next(agent["delays"][0] for agent in forged.varmap["agents"] if agent["delays"])
    forged.lines += ["c family deadline:", f"-{delay} 0"]
    forged.fails(f"line {len(forged.lines)}: the deadline clause")
    forged = forger("ladder")
    number = forged.family("total")[0]
    forged.put(number, forged.clause(number)[:1])
    forged.fails("the total differs")


@pytest.mark.parametrize(
    "text",
    ["1 0 2 0", "1 2", "+1 0", "1-2 0", "-0 0", "0", " 0", "%", "99999999 0", "4294967297 0"],
)
def test_a_line_that_checkers_could_read_in_two_ways(forger, text):
    forged = forger("vacant")
    forged.lines.insert(number := forged.family("support")[3], text)
    forged.fails(f"unsat.cnf: line {number + 1}: ")


@pytest.mark.parametrize("added", ["010", "-010"])
def test_a_number_that_drat_trim_reads_as_octal(forger, added):
    forged = forger("vacant")
    number = forged.family("support")[3]
    forged.put(number, [*forged.clause(number), added])
    forged.fails(f"unsat.cnf: line {number + 1}: it is not one clause in plain DIMACS")


def test_octal_cannot_prove_that_a_lone_agent_is_late(forger):
    """To the audit, 010 is the start and 8 a delay; to drat-trim, they were one variable."""
    forged = forger("ladder")
    save(path := forged.folder / "instance.json", Instance.from_rows([".."], [(0, 0)], [(1, 0)]))
    forged.claim |= {"cost": None, "lower_bound": 2, "order": [0], "meetings": []}
    forged.claim["instance_sha256"] = hashlib.sha256(path.read_bytes()).hexdigest()
    forged.varmap = {
        "question": {"delays": [0], "total": None},
        "agents": [{"delays": [8], "vertices": [0], "steps": [0], "layers": [[10, 1]]}],
    }
    forged.lines = ["p cnf 10 2", "c family onward", "10 0", "c family deadline", "-8 0"]
    forged.proof = "0\n"
    forged.fails("dratify rejects it")
    forged.lines[2] = "010 0"
    forged.fails("line 3: it is not one clause", shutil.which("drat-trim"))


def test_a_checker_gets_the_counts_in_decimal():
    assert read_clauses(b"c\np cnf 010 01\nc\n9 0\n")[2] == b"p cnf 10 1\n9 0\n"


@pytest.mark.parametrize("rows", [None, [[1, 2]], [[1, 2, True]], [[1, 2, 10**8]]])
def test_damaged_meetings(forger, rows):
    forged = forger("open")
    forged.claim["meetings"] = rows
    forged.fails("certificate.json: (meetings must be|it is damaged)")


def test_a_step_that_would_take_hours_to_walk_back_from(forger):
    forged = forger("open")
    for agent in forged.varmap["agents"]:
        agent["steps"] = [step + 10**8 for step in agent["steps"]]
    forged.fails("unsat.vars.json: steps must be at most")


def test_a_question_too_large_to_rebuild(forger):
    forged = forger("paper")
    forged.varmap["question"]["delays"][0] = 10**8
    forged.fails("unsat.cnf: it differs .* would be far larger")


def test_an_unreachable_goal_never_gets_to_the_encoder(forger):
    forged = forger("paper")
    walled = Instance.from_rows([".@..."], [(0, 0), (2, 0)], [(2, 0), (4, 0)])
    save(path := forged.folder / "instance.json", walled)
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    forged.claim |= {"cost": None, "lower_bound": FAR + 3, "instance_sha256": digest}
    forged.fails("instance.json: an agent cannot reach its goal")


def test_a_claim_stated_twice(forger):
    path = forger("vacant").folder / "certificate.json"
    path.write_text(path.read_text().replace("{", '{"rule": "standard",', 1))
    with pytest.raises(InputError, match=r"certificate.json: the key 'rule' is there twice"):
        list(verify(path.parent, None))


@pytest.mark.parametrize(
    "family", [f for source in FAMILIES.values() for f in source if f not in OF_ANY_LENGTH]
)
def test_an_added_literal(forger, family):
    """The others have no fixed shape, and a literal more only weakens them."""
    forged = forger(next(source for source in FAMILIES if family in FAMILIES[source]))
    number = forged.family(family)[0]
    forged.put(number, [*forged.clause(number), forged.clause(-1)[0]])
    forged.fails(f"unsat.cnf: line {number + 1}: the {family} clause")


def wide_core(forged):
    return next(
        e for e in forged.claim["ledger"]["entries"] if e["core"] and e["counter"] is not None
    )


@pytest.mark.parametrize("source", ["vacant", "jam"])
def test_a_changed_ledger(forger, source):
    forged = forger(source)
    forged.claim["ledger"]["entries"].append(wide_core(forged))
    forged.claim_more()
    forged.fails(r"certificate.json: entry \d+ counts variable \d+ twice")
    forged = forger(source)
    wide_core(forged)["variables"].pop()
    forged.fails(r"the counter of entry \d+ counts other variables")
    forged = forger(source)
    wide_core(forged)["variables"].append(forged.varmap["agents"][0]["layers"][0][0])
    forged.fails(r"entry \d+ holds what is no cost")
    forged = forger(source)
    forged.claim["ledger"]["entries"].remove(wide_core(forged))
    forged.fails("certificate.json: (entry|the ledger gives)")
    forged = forger(source)
    forged.claim["ledger"]["counters"][0][2].reverse()
    forged.fails("certificate.json: entry|the counter clause")
    forged = forger(source)
    first = forged.claim["ledger"]["counters"][0]
    first[0] = first[2][0]
    forged.fails("counter 0 counts a variable that has no meaning yet")
    forged = forger(source)
    forged.claim["ledger"]["counters"][0][2].append(forged.varmap["agents"][0]["delays"][0])
    forged.fails("of counter 0 has two meanings")


def test_a_regrouping_passed_off_as_a_core(forger):
    forged = forger("jam")
    next(e for e in forged.claim["ledger"]["entries"] if not e["core"])["core"] = True
    forged.claim_more()
    forged.fails("certificate.json: entry|needs a new selector")


def test_a_core_that_is_none_has_no_proof(forger):
    forged = forger("vacant")
    last = next(agent["delays"][-1] for agent in forged.varmap["agents"] if agent["delays"])
    forged.claim["ledger"]["entries"].append({"core": True, "variables": [last], "counter": None})
    forged.claim_more()
    forged.fails("each core of the ledger needs a new selector")
    selectors = forged.clause(-1)
    new = selectors[-1] + 1
    forged.lines = [re.sub(r"^p cnf \d+", f"p cnf {new}", line) for line in forged.lines]
    forged.lines[-1:] = [f"-{new} -{last} 0", " ".join(map(str, [*selectors, new, 0]))]
    forged.fails("unsat.drup: dratify rejects it")
    forged.lines[-2] = f"-{new} {last} 0"
    forged.fails("the claim clause .* not in the ledger's core")


def test_a_changed_variable_map(forger):
    forged = forger("vacant")
    first, second = [agent for agent in forged.varmap["agents"] if agent["layers"]][:2]
    second["delays"][0] = first["delays"][0]
    forged.fails("unsat.vars.json: a variable of agent . has two meanings")
    forged = forger("vacant")
    forged.varmap["agents"].reverse()
    forged.fails(r"unsat.cnf: line \d+")
    forged.varmap["agents"][0] = "nobody"
    forged.fails("unsat.vars.json: it is damaged")


def test_another_rule_objective_or_instance(forger):
    forged = forger("vacant")
    forged.claim |= {"cost": None, "rule": "standard"}
    forged.fails(r"line \d+: the (follow|parked) clause")
    forged = forger("vacant")
    forged.claim |= {"cost": None, "objective": "makespan"}
    forged.fails("certificate.json: the (ledger gives|cores of a makespan)")
    forged = forger("vacant")
    path = forged.folder / "instance.json"
    path.write_text(path.read_text().replace("@", "."))
    forged.fails("instance.json: it was changed")
    forged.claim |= {"cost": None, "instance_sha256": hashlib.sha256(path.read_bytes()).hexdigest()}
    forged.fails(r"certificate.json: the ledger gives|unsat.cnf: line \d+")


def test_a_fault_in_the_encoder(monkeypatch, tmp_path):
    """It forbids following under `standard`, so the solver proves a bound that is too high."""
    instance = Instance.from_rows(["...", "@.@"], [(0, 0), (2, 0)], [(2, 0), (0, 0)])
    build = layers.Layers
    monkeypatch.setattr("mapfsat.search.rerouting.Layers", lambda d, _: build(d, "vacant"))
    monkeypatch.setattr("mapfsat.search.draft.Draft.reroute", lambda *_: False)
    monkeypatch.setattr("threading.active_count", lambda: 1)  # the worker must be a fork of us
    result = solve(instance, rule="standard", router=False, proof=True, workdir=tmp_path)
    assert (result.status, result.cost) == ("optimal", 10)
    with pytest.raises(
        VerificationError, match=r"unsat.cnf: line \d+: the (follow|parked|mutex) clause"
    ):
        list(verify(tmp_path, instance))


def all_plans(instance, rule, steps):
    around, to_goal = adjacency(instance), Distances(instance).to_goal
    plans = [[instance.starts]]
    for left in range(steps - 1, -1, -1):
        plans = [
            [*plan, after]
            for plan in plans
            for after in joint_moves(around, plan[-1], rule)
            if all(0 <= to_goal[a, v] <= left for a, v in enumerate(after))
        ]
    return [list(zip(*plan, strict=True)) for plan in plans]


@pytest.mark.compiled
@pytest.mark.parametrize("rule", RULES)
@pytest.mark.sweep
def test_whatever_passes_the_audit_holds_for_every_plan(rule):
    """True clauses of every family, each with one literal changed, left out or added."""
    audits = {"vertex": families.apart, "follow": families.apart, "mutex": meetings.mutex}
    rng, passed, failed = random.Random(rule), set(), set()
    for _ in range(60):
        instance = random_instance(rng, most_vertices=8, most_agents=2)
        if instance.agent_count < 2 or not (plans := all_plans(instance, rule, 5)):
            continue
        built = linked_layers(distances := Distances(instance), rule, [2, 2])
        add_mutexes(built, 0, 1)
        built.look_ahead(0)
        diagrams, variables = built.diagrams, built.formula.variables
        records = [
            {
                "delays": built.delays[a],
                "layers": np.stack(diagrams.layers(a), axis=1).tolist(),
                "vertices": diagrams.states[a].tolist(),
                "steps": diagrams.steps(a).tolist(),
            }
            for a in (0, 1)
        ]
        m, truth = (
            Meanings(Problem(instance, rule, Allowance(10**6)), {"agents": records}, variables),
            [],
        )
        for routes in rng.sample(plans, min(len(plans), 300)):
            truth.append(np.zeros(variables + 1, dtype=bool))
            for a, route in enumerate(routes):
                truth[-1][diagrams.at(a, np.array(route + route[-1:] * 9), np.arange(15))] = True
                truth[-1][built.delays[a][: plan_costs([route])[0] - distances.shortest[a]]] = True
        for family, literals in built.formula.blocks * 4:
            clause = rng.choice(np.split(literals, np.flatnonzero(literals == 0) + 1)[:-1])[:-1]
            place, other = rng.randrange(len(clause)), rng.randint(1, variables)
            near = np.sign(clause[place]) * min(
                max(abs(clause[place]) + rng.choice([-1, 1]), 1), variables
            )
            changed = rng.choice([[], [other], [-other], [near], [near], [clause[place], other]])
            clause = np.array([*clause[:place], *changed, *clause[place + 1 :]] or [other])
            one = Clauses(family, clause, np.zeros_like(clause), np.array([1]))
            try:
                if family == "pair":
                    meetings.pair(one, m, {tuple(abs(clause[:2]).tolist()): rng.randint(0, 6)})
                else:
                    (audits.get(family) or getattr(families, family))(one, m)
            except VerificationError:
                failed.add(family)
                continue
            passed.add(family)
            assert (np.array(truth)[:, abs(clause)] == (clause > 0)).any(axis=1).all(), (
                family,
                clause,
            )
    assert len(passed) >= 6 and len(failed) >= 9


def invented_clause(rng, family, instance, x, c):
    """Of the family's shape, about any places and steps, within reach or not."""
    a, b = rng.sample(range(2), 2)
    v, t = rng.randrange(instance.graph.size), rng.randint(0, 3)
    around = [v, *instance.graph.neighbours_of(v)]
    u, s, goal = rng.choice(around), rng.randint(0, 4), instance.goals[a]
    some, late = [w for w in around if rng.random() < 0.6], rng.choice(c[a])
    return {
        "support": [-x[a, t + 1, v], *x[a, t, some]],
        "onward": [-x[a, t, v], *x[a, t + 1, some], *rng.sample([*c[a], c[b][0]], s % 3)],
        "arrival": [late, x[a, s, goal]],
        "delay": [-late, rng.choice(c[a])],
        "apart": [-x[a, t, v], -x[b, s, v]],
        "swap": [-x[a, t, v], -x[a, t + 1, u], -x[b, t, u], -x[b, s, v]],
        "parked": [-x[b, s, goal], late],
        "mutex": [-x[a, t, v], -x[b, t, u]],
        "pair": [rng.choice(c[a][:2]), c[b][0]],
    }[family]


@pytest.mark.compiled
@pytest.mark.parametrize("rule", RULES)
def test_nothing_false_passes_under_a_map_that_no_encoder_writes(rule):
    names = ["support", "onward", "arrival", "delay", "apart", "swap", "parked", "mutex", "pair"]
    rng, passed, failed = random.Random(rule), set(), set()
    for _ in range(25):
        instance = random_instance(rng, most_vertices=5, most_agents=2)
        if instance.agent_count < 2 or not (plans := all_plans(instance, rule, 5)):
            continue
        size, problem = instance.graph.size, Problem(instance, rule, Allowance(10**6))
        x, c = 7 + np.arange(10 * size).reshape(2, 5, size), [[1, 2, 3], [4, 5, 6]]
        records = [
            {
                "delays": c[a],
                "layers": [[first, size] for first in x[a, :, 0].tolist()],
                "vertices": list(range(size)),
                "steps": [0] * size,
            }
            for a in (0, 1)
        ]
        m, truth = Meanings(problem, {"agents": records}, int(x.max())), []
        for routes in rng.sample(plans, min(len(plans), 300)):
            truth.append(np.zeros(x.max() + 1, dtype=bool))
            for a, route in enumerate(routes):
                truth[-1][x[a, range(5), route[:5]]] = True
                truth[-1][c[a][: plan_costs([route])[0] - problem.shortest[a]]] = True
        for family in names * 20:
            clause = np.array(invented_clause(rng, family, instance, x, c))
            one = Clauses(family, clause, np.zeros_like(clause), np.array([1]))
            steps = [{tuple(clause.tolist()): rng.randint(1, 4)}] if family == "pair" else []
            try:
                (getattr(families, family, None) or getattr(meetings, family))(one, m, *steps)
            except VerificationError:
                failed.add(family)
                continue
            passed.add(family)
            holds = (np.array(truth)[:, abs(clause)] == (clause > 0)).any(axis=1)
            assert holds.all(), (instance, family, clause)
    assert passed == failed == set(names)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(
    "options",
    [{}, {"objective": "makespan"}, {"search": "ladder"}, {"suboptimality": 1.2}, {"jobs": 2}],
    ids=str,
)
def test_honest_certificates_pass_and_agree_with_exhaustive_search(rule, options, tmp_path):
    rng, proofs = random.Random(f"{rule} {options}"), 0
    while proofs < 3:
        instance = random_instance(rng)
        if (best := optimum(instance, rule, options.get("objective", "soc"))) is None:
            continue
        result = solve(instance, rule=rule, proof=True, workdir=tmp_path, router=False, **options)
        *lines, last = verify(tmp_path, instance)
        assert result.lower_bound <= best
        assert re.search(rf" {best} is optimal$|at least {result.lower_bound} ", last)
        proofs += lines[-1].startswith("proof:")


def test_more_variables_than_the_file_can_hold(forger):
    forged = forger("vacant")
    forged.lines = [re.sub(r"^p cnf \d+", "p cnf 9999999", line) for line in forged.lines]
    forged.fails("unsat.cnf: it declares 9,999,999 variables")


@pytest.mark.parametrize("step", ["99999999 0", "-99999999 0", "c\n+99_999_999 0"])
def test_a_proof_that_names_a_huge_variable(forger, step):
    forged = forger("vacant")
    forged.proof = f"{step}\n{forged.proof}"
    forged.fails("unsat.drup: it names a variable far above")


def test_large_counters_that_nothing_uses(forger):
    """Their sizes double, and the last three would imply 50 million clauses."""
    forged = forger("vacant")
    counters, top = forged.claim["ledger"]["counters"], forged.clause(-1)[-1]
    counters.append([1, 1, []])
    for _ in range(12):
        counters.append([1 - len(counters)] * 2 + [[]])
    for first in range(top + 1, top + 18_000, 6000):
        counters.append([1 - len(counters), 1, list(range(first, first + 6000))])
    forged.lines = [re.sub(r"^p cnf \d+", f"p cnf {top + 18_000}", x) for x in forged.lines]
    forged.lines.insert(0, "c" * 18_000)
    forged.proof = "0\n"
    forged.fails("unsat.drup: dratify rejects it")
    counters[-1][0] = 1
    forged.fails("has more outputs than leaves")


def test_a_small_question_with_a_huge_formula(forger):
    forged = forger("paper")
    forged.varmap["question"]["delays"][0] = 5000
    forged.fails("unsat.cnf: it differs .* would be far larger")


def test_a_clause_that_asks_for_every_two_places_of_a_map(forger):
    forged = forger("ladder")
    field = Instance.from_rows(["." * 100] * 100, [(0, 0), (0, 1)], [(1, 0), (1, 1)])
    save(path := forged.folder / "instance.json", field)
    forged.claim |= {
        "cost": None,
        "lower_bound": 3,
        "order": [0, 1],
        "meetings": [[500, 1000, 250]],
    }
    forged.claim["instance_sha256"] = hashlib.sha256(path.read_bytes()).hexdigest()
    chains = list(range(1, 501)), list(range(501, 1001))
    forged.varmap = {
        "question": {"delays": [0, 0], "total": None},
        "agents": [
            {"delays": c, "vertices": [*range(10_000)], "steps": [0], "layers": [[first, 1]]}
            for first, c in enumerate(chains, 1001)
        ],
    }
    forged.lines = ["c" * 1000, "p cnf 1002 1", "c family pair", "500 1000 0"]
    forged.fails("unsat.cnf: checking it would take far more work")
