"""Daily quotas on output, fuel or CO2."""

from dispatch.arrays import Ints
from dispatch.planning.rules import Rule
from dispatch.recourse.builder import Builder
from dispatch.system.fleet import Fleet, Quota


def add_quota(
    builder: Builder, fleet: Fleet, quota: Quota, online: Ints, power: Ints, others: list[Ints]
) -> Rule:
    """`others` are the outputs of the stores and contracts that are members."""
    units, step_h, members = fleet.thermal, fleet.horizon.step_h, quota.thermal
    days = builder.rows(lower=quota.least, upper=quota.most, priced=True)
    rows = days[fleet.horizon.day_of]
    if quota.measure == "output_mwh":
        builder.add(rows, *((step_h, output) for output in [power[members], *others]))
    else:
        use = units.fuel_use.times(
            step_h * (units.co2_t_per_mwh if quota.measure == "co2_t" else 1)
        )
        builder.add(
            rows, (use.fixed[members], online[members]), (use.linear[members], power[members])
        )
        builder.add_squares(rows, (use.quadratic[members], power[members]))
    return Rule(
        "quotas",
        (quota.name,),
        days[None],
        f"Raise the max of quota '{{name}}' by {{amount}} {quota.unit}, on {{when}}.",
        f"Lower the min of quota '{{name}}' by {{amount}} {quota.unit}, on {{when}}.",
        daily=True,
    )
