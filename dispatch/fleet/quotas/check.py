"""The independent check of quotas."""

from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.common.duties import Duty
from dispatch.fleet.quotas.table import UNITS, Quotas, daily_most
from dispatch.wording import amount


def check(audit: Audit, quotas: Quotas, run: Amounts) -> None:
    horizon, accounts = quotas.horizon, {name: audit.accounts[name] for name in {*quotas.measures}}
    least, most = audit.values.daily("quotas", "min"), daily_most(audit.values)
    for row, (name, measure) in enumerate(zip(quotas.names, quotas.measures, strict=True)):
        amounts = accounts[measure][quotas.members[row]]
        for day, before in enumerate(quotas.used_before[row]):
            today = horizon.day_of == day
            used = before + amounts[:, today].sum()
            excess = max(used - most[row, day], least[row, day] - used)
            if not excess <= 1e-3 + 1e-7 * abs(used):
                unit, when = UNITS[measure], horizon.describe(today)
                side = "above its max" if used > most[row, day] else "below its min"
                missed = (
                    f"Quota '{name}' can no longer be kept on {horizon.date_of(day)}: its members "
                    f"come to {amount(used)} {unit}, which is {amount(excess)} {side}."
                )
                broken = f"Quota '{name}' is broken by {excess:.6g} {unit}, {when}."
                audit.breach(broken, Duty.QUOTAS, missed, excess)
