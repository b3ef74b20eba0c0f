"""The independent check of quotas."""

from dispatch.fleet.common.accounts import Amounts
from dispatch.fleet.common.audit import Audit
from dispatch.fleet.quotas.table import UNITS, Quotas, daily_most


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
                by, when = f"{excess:.6g} {UNITS[measure]}", horizon.describe(today)
                audit.breaches.append(f"Quota '{name}' is broken by {by}, {when}.")
