"""What the hours after a horizon already ask of its thermal units.

An outage at 01:00 tomorrow bears on tonight's starts and outputs. Days that are planned together
see that, so a day that is planned alone must see it too. What no file says yet asks nothing.
"""

from dataclasses import replace

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.fleet.thermal.arrays import Handover
from dispatch.system.horizon import Horizon
from dispatch.system.outages import outage_caps
from dispatch.system.study import Study

_REACH_HOURS = 168


def resolve_handover(study: Study, horizon: Horizon, fixed_online: Floats) -> Handover:
    units, count = study.tables["thermal"], len(horizon)
    handover = Handover.free(len(units), count)
    longer = replace(horizon, look_ahead_hours=horizon.look_ahead_hours + _REACH_HOURS)
    for row in _concerned(study, longer, count):
        off, on, handover.least_last_mw[row], handover.last_mw[row] = _next_status(
            study, longer, count, row
        )
        handover.stops_at_once[row] = off[0]
        undecided, to_go = np.isnan(fixed_online[row]), count - np.arange(count)
        up, down = (horizon.intervals(units.numbers[h][row]) for h in ("min_up_h", "min_down_h"))
        handover.no_start[row] = undecided & (to_go + _first(off) < up)
        handover.no_stop[row] = undecided & (to_go + _first(on) < down)
    return handover


def _concerned(study: Study, longer: Horizon, count: int) -> list[int]:
    """The units that have a rule which reaches across midnight, and a status that may be fixed."""
    units, outages = study.tables["thermal"], study.tables["outages"]
    numbers, starts = units.numbers, outages.numbers["start"]
    coming = (outages.numbers["end"] > longer.starts[count]) & (starts < longer.ends[-1])
    varying = {(name, column) for table, name, column in study.series if table == "thermal"}
    fixed = {outages.names[row] for row in np.flatnonzero(coming)} | {*study.commitment}
    fixed |= {name for name, column in varying if column in ("max_mw", "min_mw", "must_run")}
    slow = (numbers["min_up_h"] + numbers["min_down_h"] > 0) | np.isfinite(numbers["stop_mw"])
    return [
        row
        for row, name in enumerate(units.names)
        if name in fixed and (slow[row] or {(name, "stop_mw"), (name, "min_mw")} & varying)
    ]


def _next_status(
    study: Study, longer: Horizon, count: int, row: int
) -> tuple[Bools, Bools, float, float]:
    """Where a unit must be off after the horizon and where on, and the range of last outputs from
    which its ramps still reach its coming minimums and its `stop_mw`."""
    units = study.tables["thermal"]
    name, span = units.names[row], slice(count - 1, None)  # from the horizon's last interval

    def column(key: str) -> Floats:
        series = study.series.get(("thermal", name, key))
        values = series.over(longer) if series else np.full(len(longer), units.numbers[key][row])
        return values[span]

    caps = outage_caps(study, [name], longer.starts[span], longer.ends[span])[0]
    max_mw = np.fmin(column("max_mw"), caps)
    out = ((max_mw < column("min_mw")) | (max_mw == 0))[1:]
    profile = study.commitment.get(name)
    table = profile.over(longer)[count:] if profile else np.full(len(out), np.nan)
    off = out | (table == 0)
    on = ~out & (table == 1) | (column("must_run")[1:] > 0) & ~np.logical_or.accumulate(out)
    given = study.settings.commitment.mode == "given"
    stays_on = np.logical_and.accumulate(~off if given else on)
    needed = column("min_mw")[1:] - np.cumsum(column("ramp_up_mw_per_h")[1:]) * longer.step_h
    least_mw = needed.max(initial=0.0, where=stays_on & (needed > column("min_mw")[0]))
    if not off.any():
        return off, on, least_mw, np.inf
    with np.errstate(invalid="ignore"):
        falls = np.fmax(column("ramp_down_mw_per_h")[1:] * longer.step_h, -np.diff(max_mw))
    running = off.argmax()
    last_mw = column("stop_mw")[running] + falls[:running].sum()
    return off, on, least_mw, np.inf if np.isnan(last_mw) else last_mw


def _first(marked: Bools) -> float:
    return float(marked.argmax()) if marked.any() else np.inf
