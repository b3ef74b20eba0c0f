"""What the kinds must keep to among themselves. A new kind that slips fails here."""

from dispatch.fleet.kinds import CAUSES, KINDS, PLANTS
from tests.studies import plan_for, unit


def test_no_two_kinds_share_a_key_or_a_place_in_the_state():
    for keys in ([k.key for k in KINDS], [k.carried.key for k in KINDS if k.carried]):
        assert len(set(keys)) == len(keys), keys


def test_kinds_that_share_a_cause_give_it_one_title():
    for kind in KINDS:
        assert kind.causes.items() <= CAUSES.items(), kind.key


def test_every_plant_bounds_its_power_and_declares_its_costs(tmp_path):
    plan = plan_for(tmp_path, thermal=[unit("A", 600, 20)])._solved
    for kind, arrays, run in plan.fleet.each(plan.operation, PLANTS):
        assert any("net_mw" in bound for bound in kind.capability(arrays)), kind.key
        costs = {name for name in kind.accounts(arrays, run) if name.endswith("_cost")}
        other = {"marginal_cost", "merit_cost", "start_cost"}
        assert costs - other == {f"{cause}_cost" for cause in kind.causes}
