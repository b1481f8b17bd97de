"""The bound from tolls: never above the optimum, and exactly what the audit finds."""

import random
from itertools import combinations

import pytest

from forging import Forger
from mapfcnf.states.distances import Distances
from mapfsat import Instance, solve
from mapfsat.options import Options
from mapfsat.proofs.audit.allowance import Allowance
from mapfsat.proofs.audit.clauses import VerificationError
from mapfsat.proofs.audit.problem import Problem
from mapfsat.proofs.audit.tolls import bound_from_tolls
from mapfsat.proofs.verification import verify
from mapfsat.search.bounds import Bounds
from mapfsat.search.tolling import Tolling
from mapfsat.tolls.ascent import Ascent
from mapfsat.tolls.gates import Gates
from support import ROOT, RULES, crowd
from variants import FEATURES, optimum, random_variant

# Four agents must pass one door.
DOOR = Instance.from_rows(
    ["..@..", ".....", "..@.."], [(0, 0), (0, 2), (1, 0), (1, 2)], [(3, 0), (3, 2), (4, 0), (4, 2)]
)


def ascended(distances, rule, horizon, rounds):
    ascent = Ascent(distances, rule, horizon)
    while ascent.rounds < rounds and not ascent.stuck:
        ascent.advance()
    return ascent


def compare_with_exhaustive_search(rng, rule, features, wanted):
    """Until the tolls have beaten the distances so many times."""
    while wanted:
        instance = random_variant(rng, features, agents=2)
        distances = Distances(instance)
        if min(distances.shortest) < 0 or (best := optimum(instance, rule, "soc")) is None:
            continue
        ascent = ascended(distances, rule, horizon=rng.choice([3, 6, 20]), rounds=40)
        assert distances.least <= ascent.bound <= best
        if ascent.tolls:
            wanted -= 1
            problem = Problem(instance, rule, Allowance(0), list(distances.prices.items()))
            stored = ascent.tolls.stored(Gates(instance, rule))
            assert bound_from_tolls(problem, stored) == ascent.bound
            stored["least"][rng.randrange(2)] += 1
            with pytest.raises(VerificationError, match="has a route that costs less"):
                bound_from_tolls(problem, stored)


@pytest.mark.compiled
@pytest.mark.parametrize("features", [*([name] for name in FEATURES), FEATURES], ids="+".join)
@pytest.mark.parametrize("rule", RULES)
def test_the_bound_is_not_above_the_optimum(rule, features):
    compare_with_exhaustive_search(random.Random(f"{rule} {features}"), rule, features, wanted=1)


@pytest.mark.sweep
@pytest.mark.parametrize("rule", RULES)
def test_the_bound_is_not_above_the_optimum_of_many_more(rule):
    compare_with_exhaustive_search(random.Random(rule), rule, None, wanted=300)


@pytest.mark.parametrize(("rule", "waits"), [("standard", 1), ("vacant", 2)])
def test_tolls_count_a_queue_at_a_door(rule, waits):
    """They pass it `waits` steps apart, the first at step 2, and need 2 or 3 more steps."""
    passing = sum(2 + waits * turn for turn in range(4))
    assert ascended(Distances(DOOR), rule, 20, 100).bound >= passing + 2 + 2 + 3 + 3


def test_a_core_stops_two_agents_from_passing_each_other_in_halves():
    """Each has a bay behind it. One must go back there, and wait until the other is through."""
    lane = Instance.from_rows(["." * 9, "@.@@@@@.@"], [(2, 0), (6, 0)], [(8, 0), (0, 0)])
    distances, best = Distances(lane), optimum(lane, "standard", "soc")
    ascent = ascended(distances, "standard", 30, 300)
    assert ascent.tolls.cores and ascent.bound == best
    stored = ascent.tolls.stored(Gates(lane, "standard"))
    problem, core = Problem(lane, "standard", Allowance(0)), stored["cores"][0]
    assert bound_from_tolls(problem, stored) == best
    for forged, message in [
        ([0, 1, 29, 29, core[4]], "the agents of core 0 can both arrive sooner"),
        ([0, 0, *core[2:]], "must name two agents"),
        ([0, 1, 0, *core[3:]], "must name delays"),
        ([*core[:4], -1], "whole numbers from 0"),
    ]:
        with pytest.raises(VerificationError, match=message):
            bound_from_tolls(problem, stored | {"cores": [forged, *stored["cores"][1:]]})


def test_the_stricter_rule_has_the_higher_bound():
    distances = Distances(crowd(seed=6, side=12, agents=50, walls=0.1))
    standard, vacant = (ascended(distances, rule, 30, 30).bound for rule in ("standard", "vacant"))
    assert distances.least < standard < vacant


def test_each_two_that_are_too_close_share_a_zone_and_no_others():
    cells = [(x, 0) for x in range(6)]
    pairs = [*combinations(cells[:3], 2), (cells[2], cells[3])]
    instance = Instance.from_rows(["......"], [], [], too_close=pairs)
    assert sorted(Gates(instance, "vacant").zones) == [[0, 1, 2], [2, 3], [4], [5]]


def tolling_of(instance, **options):
    bounds = Bounds(Distances(instance), Options(**options), lambda news: None)
    return Tolling(bounds, proving=False), bounds


def test_it_raises_the_runs_bound_and_stops_once_that_has_settled():
    tolling, bounds = tolling_of(DOOR)
    while tolling.can_pay:
        tolling.advance()
    assert bounds.lower == tolling.bound > bounds.least


def test_it_stops_if_closures_leave_an_agent_no_route():
    shut = [{"at": (x, 0), "from": 1, "to": 2} for x in range(2)]
    tolling, bounds = tolling_of(Instance.from_rows(["..."], [(0, 0)], [(2, 0)], closed=shut))
    tolling.advance()
    assert not tolling.can_pay and bounds.lower == 2


def test_it_leaves_a_narrow_gap_to_the_search():
    tolling, bounds = tolling_of(DOOR)
    bounds.cost = bounds.lower + 40
    assert tolling.can_pay
    bounds.cost = bounds.lower + 4
    assert not tolling.can_pay


def test_it_cannot_pay_for_a_makespan_or_on_a_huge_map():
    assert not tolling_of(DOOR, objective="makespan")[0].can_pay
    assert not tolling_of(Instance.from_rows(["." * 200] * 200, [(0, 0)], [(199, 199)]))[0].can_pay


def test_a_run_on_a_crowd_leaves_a_certificate_of_tolls(tmp_path):
    instance = crowd(seed=1, side=8, agents=36, walls=0.1)
    enough = Distances(instance).least + 100  # the search alone is far from there

    def stop_at_enough(now):
        if now.lower_bound >= enough:
            raise KeyboardInterrupt

    result = solve(instance, proof=True, workdir=tmp_path, router=False, progress=stop_at_enough)
    tolls, last = verify(tmp_path, instance)
    assert tolls.startswith(f"tolls: the bound {result.lower_bound} follows")
    assert f"at least {result.lower_bound} " in last


def zone(forged):
    return next(gate for gate in forged.claim["tolls"]["gates"] if "vertices" in gate)


@pytest.mark.parametrize(
    ("forge", "message"),
    [
        (Forger.claim_more, "the tolls give"),
        (lambda f: f.claim.update(cost=None, rule="standard"), "has a route that costs less"),
        (lambda f: f.claim.update(cost=None, objective="makespan"), "only a sum of costs"),
        (lambda f: f.claim["tolls"]["gates"].clear(), "has a route that costs less"),
        (lambda f: f.claim["tolls"]["least"].append(10**6), "what each agent pays"),
        (lambda f: f.claim["tolls"].update(steps=10**9), "steps must be at most"),
        (lambda f: f.claim["tolls"].update(steps=10**6, gates=[zone(f)] * 1000), "far more work"),
        (lambda f: zone(f).update(vertices=[0, 1]), "two agents can be at gate"),
        (lambda f: zone(f).update(vertices=[0, 0]), "must all differ"),
        (lambda f: zone(f).update(edge=[0, 1, 2]), "needs two ends"),
        (lambda f: zone(f).update(steps=[0], tolls=[-5000]), "whole numbers from 0"),
        (lambda f: zone(f).update(steps=[0], tolls=[2**32]), "must be at most"),
        (lambda f: zone(f).update(steps=[0, 1], tolls=[7]), "one toll for each"),
    ],
)
def test_forged_tolls(forge, message, tmp_path):
    for path in (ROOT / "tests/stored/3/tolls").iterdir():
        (tmp_path / path.name).write_bytes(path.read_bytes())
    forge(forged := Forger(tmp_path))
    forged.fails(f"certificate.json: .*{message}")
