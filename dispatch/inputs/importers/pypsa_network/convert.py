"""The steps from a PyPSA network to a study."""

import datetime as dt
from collections.abc import Iterator

import numpy as np

from dispatch.inputs.importers.draft import Draft, finish
from dispatch.inputs.importers.imported import ImportedStudy
from dispatch.inputs.importers.pypsa_network import checks
from dispatch.inputs.importers.pypsa_network.cycles import cyclic_levels
from dispatch.inputs.importers.pypsa_network.generators import add_generators
from dispatch.inputs.importers.pypsa_network.grid import add_buses, add_lines, add_links
from dispatch.inputs.importers.pypsa_network.idle import fill_days
from dispatch.inputs.importers.pypsa_network.limits import is_committed
from dispatch.inputs.importers.pypsa_network.network import view_network
from dispatch.inputs.importers.pypsa_network.quotas import add_quotas
from dispatch.inputs.importers.pypsa_network.reading import quietly, read_network
from dispatch.inputs.importers.pypsa_network.storage import add_stores, checked_stores
from dispatch.inputs.importers.pypsa_network.timeline import Timeline
from dispatch.inputs.importers.source import Source
from dispatch.tables.words import counted, printable


@quietly()
def convert(source: Source, date: dt.date) -> ImportedStudy:
    raw, draft = read_network(source), Draft()
    checks.require_one_future(raw, source)
    network = view_network(raw, date, source, draft)
    checks.require_dispatch(network, raw, source)
    unread, timeline = list(checks.unread_data(network, raw)), network.timeline

    with np.errstate(all="ignore"):  # what has no ordinary value is refused
        co2_t_per_mwh = add_quotas(draft, network)
        add_generators(draft, network, co2_t_per_mwh)
        add_lines(draft, network)
        add_links(draft, network)
        add_buses(draft, network)
        kinds = checked_stores(network)
        network.problems.raise_if_any()
        for stores, levels in zip(kinds, cyclic_levels(raw, kinds, source), strict=True):
            add_stores(draft, network, stores, levels)
    fill_days(draft, timeline)
    tables, series = finish(draft, source)

    file = printable(source.path.resolve().name, 100)
    return ImportedStudy(
        name=f"PyPSA {file.removesuffix('.nc')}",
        origin=f"Imported from the PyPSA network {file}: {draft.contents()}. {_times(timeline)} "
        "Its dispatch has no use for capital costs, coordinates, reactive power or stored results.",
        currency="EUR",
        date=timeline.date,
        hours=24 * timeline.days,
        step_minutes=timeline.step_minutes,
        commitment="optimise" if is_committed(network["generators"]).any() else "given",
        tables=tables,
        series=series,
        co2_t_per_mwh={network.fuel(carrier): rate for carrier, rate in co2_t_per_mwh.items()},
        differences=[*_time_differences(timeline), *unread, *draft.differences()],
    )


def _times(timeline: Timeline) -> str:
    snapshots = f"It has {counted(timeline.snapshots, 'snapshot')}"
    if timeline.is_dated:
        return f"{snapshots} from {timeline.date} on, taken as UTC."
    return f"{snapshots} without dates, put from 00:00 UTC on {timeline.date}."


def _time_differences(timeline: Timeline) -> Iterator[str]:
    if timeline.before or timeline.after:
        yield (
            "Plans cover whole days, so idle intervals without load or cost were added: "
            f"{timeline.before} before the snapshots, and {timeline.after} after them."
        )
    if timeline.even_weight("objective") != 1:
        yield (
            "The objective does not weight each snapshot by its length. The running costs were "
            "scaled to give the same total, and so the prices are scaled too."
        )
