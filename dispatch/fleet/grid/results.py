"""The grid's tables, the lines that bind, and what a planner would be shocked to find."""

from collections.abc import Iterator
from itertools import compress

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, rows_with
from dispatch.fleet.common.accounts import Accounts, Amounts, ResultTables
from dispatch.fleet.common.reasons import Limit, limits_where
from dispatch.fleet.grid.network import Grid
from dispatch.fleet.grid.topology import islands
from dispatch.system.values import Values
from dispatch.wording import amount, named


def tables(grid: Grid, run: Amounts, accounts: Accounts) -> dict[str, pd.DataFrame]:
    limit_mw = grid.lines.limit_mw(run["flow_mw"])
    flows = {
        "flow_mw": run["flow_mw"],
        "shadow_price": run["shadow_price"],
        "limit_mw": np.where(np.isinf(limit_mw), np.nan, limit_mw),
    }
    prices = {"price": run["price"], "unserved_mw": run["unserved_mw"]}
    return {"flows": grid.lines.long_table("name", flows), "prices": grid.long_table("bus", prices)}


def recall(grid: Grid, tables: ResultTables) -> Amounts:
    lines, buses = {"name": grid.lines.names}, {"bus": grid.names}
    return {
        **{name: tables.amounts("flows", name, lines) for name in ("flow_mw", "shadow_price")},
        **{name: tables.amounts("prices", name, buses) for name in ("price", "unserved_mw")},
    }


def limits(grid: Grid, run: Amounts) -> Iterator[Limit]:
    return limits_where(grid.lines.names, "line limit", grid.congested(run), weight=2)


def bottlenecks(grid: Grid, run: Amounts, zone: int, hours: Bools) -> Iterator[str]:
    """Sentences on the lines that keep power from a zone in these hours, or keep it there."""
    lines, worth = grid.lines, (run["shadow_price"] * hours).sum(axis=1)
    rows = sorted(rows_with(grid.congested(run) & hours), key=lambda row: -worth[row])
    out = rows_with(~lines.in_service & hours)
    if rows:
        yield f"Lines at their limits then: {named(lines.names[row] for row in rows)}."
    if out:
        yield f"Lines that are out: {named(lines.names[row] for row in out)}."
    if (rows or out) and (grid.shares[grid.bus_zones == zone][:, hours] != 0).sum(axis=0).max() > 1:
        yield (
            "The buses draw the scheduled power in fixed shares, so one that cannot get its share "
            "holds all of them back."
        )


def doubts(grid: Grid, values: Values) -> Iterator[str]:
    """Buses that share a zone's load, though no line joins them, are tied to each other."""
    for intervals, island in islands(grid.lines, len(grid.names)) if grid.names else ():
        hours = np.isin(np.arange(len(grid.horizon)), intervals)
        for at, zone in enumerate(values.study.by_zone):
            shares = np.abs(grid.shares[:, hours]).mean(axis=1) * (grid.bus_zones == at)
            apart = (shares > 0) & (island != np.bincount(island, shares).argmax())
            if apart.any() and zone.settings.recourse:
                yield zone.about_zone(
                    f"No line joins {named(compress(grid.names, apart))} to the rest for "
                    f"{grid.horizon.describe(hours)}, though {amount(100 * shares[apart].sum())}% "
                    "of the load is drawn there. What that island can supply then limits the "
                    "scheduled power of all the other buses. To plan it on its own, make it a "
                    "zone, or set its load_share to 0 for those hours."
                )
