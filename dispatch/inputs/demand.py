"""The load of a study, or of each of its zones: its history and its forecast."""

from dataclasses import replace
from functools import lru_cache
from typing import Literal

from dispatch.fleet.common.cells import is_given
from dispatch.fleet.renewables import RENEWABLES
from dispatch.inputs.findings import Findings
from dispatch.inputs.locate import Locator
from dispatch.inputs.study_file import StudyFile
from dispatch.inputs.timeseries import LoadRecord, read_load
from dispatch.inputs.weather_series import no_load_forecast
from dispatch.system.profiles import ALWAYS_ZERO
from dispatch.system.siting import BUS_LOAD, BUSES
from dispatch.system.study import ZONES, Study
from dispatch.system.weather import ACTUAL
from dispatch.tables import InputFile

Role = Literal["history", "forecast"]


def with_demand(study: Study, file: StudyFile, locator: Locator, findings: Findings) -> Study:
    has_history = any(zone.settings.demand.history for zone in study.by_zone)
    has_history |= any(column == ACTUAL for _, _, column in study.series)
    if not (has_history or "model" in study.settings.estimator.model_fields_set):
        study = study.with_estimator(model="none")
    if not any(str(problem.key).startswith(("demand", ZONES)) for problem in findings.problems):
        _require_demand(study, has_history, file, findings)
    return study.with_loads_of([_with_load(zone, locator, findings) for zone in study.by_zone])


def _require_demand(study: Study, has_history: bool, file: StudyFile, findings: Findings) -> None:
    model, table = (
        study.settings.estimator.model,
        "each zone" if study.settings.zones else "[demand]",
    )
    if not (study.has_load or no_load_forecast(study) or is_given(study, BUSES, BUS_LOAD).any()):
        remedy = f"Under {table}, name a history file, a forecast file, or both."
        if study.tables[RENEWABLES.key]:
            remedy += " A study of wind and solar needs none, if a series gives a forecast_mw."
        findings.problems.add(file.problem(("demand",), "There is no demand.", remedy))
    elif not has_history and model != "none":
        message = f"The {model} estimator learns from history, but there is none."
        remedy = f'Name it as history under {table}, or set model = "none".'
        findings.problems.add(file.problem(("estimator", "model"), message, remedy))


def _with_load(zone: Study, locator: Locator, findings: Findings) -> Study:
    past = _load(zone, "history", locator, findings)
    planned = _load(zone, "forecast", locator, findings) or past
    forecast = planned.forecast if planned else no_load_forecast(zone) or ALWAYS_ZERO
    return replace(zone, history=past.history if past else None, forecast=forecast)


def _load(zone: Study, role: Role, locator: Locator, findings: Findings) -> LoadRecord | None:
    settings, demand = zone.settings, zone.settings.demand
    with findings.problems.collect():
        if files := locator.find(getattr(demand, role), zone.source, zone.key_of("demand", role)):
            versions = tuple(locator.checksums[file.label] for file in files)
            options = settings.timezone, demand.area, demand.quantity, role
            record = _read_load(tuple(files), versions, *options)
            findings.notes.extend(record.notes)
            findings.warnings.extend(record.warnings)
            return record
    return None


@lru_cache(maxsize=16)
def _read_load(
    files: tuple[InputFile, ...],
    versions: tuple[str, ...],
    timezone: str,
    area: str | None,
    quantity: Literal["load", "net_load"],
    role: Role,
) -> LoadRecord:
    """Scenarios mostly share their history, so keep it for as long as the files are unchanged."""
    return read_load(files, timezone=timezone, area=area, quantity=quantity, role=role)
