"""The plants' histories as known at the cut-off. Estimators see only these copies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dispatch.arrays import Bools, Floats
from dispatch.estimation.runs import SAME_MW
from dispatch.estimation.sources import WeatherPlant
from dispatch.estimation.timeline import Timeline
from dispatch.estimation.weather.findings import Findings
from dispatch.estimation.weather.screening import faulty
from dispatch.system.profiles import Profile


@dataclass(frozen=True)
class KnownPlant:
    """An uncertain plant. The first three arrays lie on the timeline, the others on the horizon."""

    name: str
    forecast_mw: Floats
    """Capped by the highest `max_mw` on the timeline, but not by outages."""
    error_mw: Floats
    """Actual less forecast, both capped. It is NaN in gaps and faults, and outside the window."""
    held_back: Bools
    """Where an outage capped the forecast, so that the error says little of the weather."""
    max_mw: Floats
    in_outage: Bools
    """Where `max_mw` is below its highest value on the timeline."""

    def capped(self, errors: Floats) -> Floats:
        """What is left of `(days, intervals)` of errors, if output stays within 0 and `max_mw`."""
        forecast = self.forecast_mw[-len(self.max_mw) :]
        return np.clip(forecast + errors, 0, self.max_mw) - np.minimum(forecast, self.max_mw)


def forecast_of(plant: WeatherPlant, timeline: Timeline) -> Floats:
    """The uncapped forecast. Within the horizon, it is the one that is planned for."""
    forecast = timeline.read(plant.forecast)
    forecast[timeline.planned] = plant.forecast_mw
    return forecast


def known_plants(
    plants: Sequence[WeatherPlant], timeline: Timeline
) -> tuple[list[KnownPlant], list[str]]:
    """The plants that have errors to learn from, and warnings about their histories."""
    findings = Findings(timeline)
    known = [_known_plant(plant, timeline, findings) for plant in plants]
    return [plant for plant in known if plant], findings.warnings()


def _known_plant(plant: WeatherPlant, timeline: Timeline, findings: Findings) -> KnownPlant | None:
    if plant.actual is None:
        return None
    max_mw, planned = plant.max_mw(timeline.starts, timeline.ends), timeline.planned
    if not max_mw[planned].any():
        return None
    forecast = forecast_of(plant, timeline)
    actual, window_end = _known_actuals(plant.actual, timeline)
    past = timeline.starts < timeline.horizon.start
    faults = faulty(actual, forecast, max_mw, timeline)
    if not timeline.settings.demand.screen:
        findings.other_unit += [plant.name] * bool((faults.unit & ~np.isnan(actual)).any())
    else:
        left_out = faults.any
        findings.note_faults(plant.name, left_out & ~np.isnan(actual))
        actual[left_out], forecast[left_out & past] = np.nan, np.nan

    error = np.minimum(actual, max_mw) - np.minimum(forecast, max_mw)
    in_outage = max_mw < max_mw.max() - SAME_MW
    held_back = in_outage & (forecast >= max_mw)
    if np.isnan(error[past & ~held_back]).all():
        findings.unusable.append(plant.name)
        return None
    findings.note_history(plant.name, plant.actual, error, window_end)
    forecast = np.minimum(forecast, max_mw.max())
    findings.note_forecast(plant.name, forecast)
    return KnownPlant(plant.name, forecast, error, held_back, max_mw[planned], in_outage[planned])


def _known_actuals(actuals: Profile, timeline: Timeline) -> tuple[Floats, int]:
    """Copy out the periods that end by the cut-off, and say where their window ends.

    As for the load, the window moves on from the eve's only as far as there are new actuals.
    """
    ended = slice(actuals.ends.searchsorted(timeline.cutoff, "right"))
    known = replace(
        actuals,
        starts=actuals.starts[ended],
        ends=actuals.ends[ended],
        values=actuals.values[ended],
    )
    actual = timeline.read(known.average)
    window_end = int(timeline.ends[~np.isnan(actual)].max(initial=timeline.eve_cutoff))
    actual[timeline.starts < window_end - timeline.window_seconds] = np.nan
    return actual, window_end
