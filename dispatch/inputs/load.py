"""From a study file to a `Study`, with every problem reported at once."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from dispatch.errors import InputError, Problem, Problems, suggest
from dispatch.fleet.kinds import TABLES
from dispatch.fleet.thermal import THERMAL
from dispatch.inputs import format_1
from dispatch.inputs.bundled import EXAMPLE_STUDY
from dispatch.inputs.cell_changes import with_changes
from dispatch.inputs.demand import with_demand
from dispatch.inputs.findings import Findings
from dispatch.inputs.fleet_checks import fleet_problems, fleet_warnings
from dispatch.inputs.locate import Locator, OwnSheets, checksum, find_study
from dispatch.inputs.nesting import require_shallow_values
from dispatch.inputs.overrides import SOURCE, flatten, is_row_key, key_path
from dispatch.inputs.records import (
    FleetTable,
    as_written,
    columns_in_use,
    missing_values,
    no_records,
    open_table,
    read_records,
)
from dispatch.inputs.series import read_commitment, read_series
from dispatch.inputs.study_file import StudyFile, read_settings
from dispatch.inputs.targets import Names, Targets, UnknownTarget
from dispatch.inputs.toml_file import read_toml
from dispatch.inputs.weather_series import without_impossible_actuals
from dispatch.inputs.workbook.messages import load_in_own_terms
from dispatch.inputs.workbook.study import is_workbook, read_workbook_study
from dispatch.inputs.zones import buses_for_zones, doubled_loads, zone_problems
from dispatch.system.siting import BUSES
from dispatch.system.study import Records, Study, plant_fuels


def load_study(path: str | Path | None = None, overrides: Mapping[str, Any] | None = None) -> Study:
    """Read and validate a study, or the packaged example if there is no `path`.

    `path` is a TOML file, a workbook, or a folder with `study.toml` or `study.xlsx`.
    `overrides` maps the keys of `--set` to values: `{"plants.Jena.max_mw": 100}`. Raises an
    `InputError` that lists every problem found.
    """
    return read_study(None if path is None else Path(path), overrides or {}, Path())


def read_study(path: Path | None, overrides: Mapping[str, Any], elsewhere: Path) -> Study:
    """A file that an override names is looked for beside the study, and then in `elsewhere`."""
    require_shallow_values(overrides, SOURCE)
    source = find_study(path) if path else EXAMPLE_STUDY
    label = str(source) if path else source.name

    def load(file: StudyFile, sheets: OwnSheets | None = None) -> Study:
        return _Loader(source, file, dict(flatten(overrides)), elsewhere, sheets).study()

    if is_workbook(source):
        return load_in_own_terms(read_workbook_study(source, label), load)
    return load(read_toml(source, label))


class _Loader:
    def __init__(
        self,
        path: Path,
        file: StudyFile,
        overrides: dict[str, Any],
        elsewhere: Path,
        sheets: OwnSheets | None,
    ) -> None:
        self.path, self.file, self.overrides = path, file, overrides
        self.findings = Findings()
        changes = {key_path(key): value for key, value in overrides.items()}
        self.cell_changes = {key: value for key, value in changes.items() if is_row_key(key)}
        self.setting_changes = {k: v for k, v in changes.items() if k not in self.cell_changes}
        self.settings = read_settings(self.file, self.setting_changes, self.problems)
        self.problems.add(*zone_problems(self.settings, file, self.setting_changes))
        self.locator = Locator(
            path.parent, self.settings.files, dict.fromkeys(overrides, elsewhere), sheets
        )

    @property
    def problems(self) -> Problems:
        return self.findings.problems

    def study(self) -> Study:
        in_settings, first = list(self.problems), self.findings
        study = self._fleet()
        if self.settings.format == 1 and first.beyond_format_1:
            self.settings = self.settings.model_copy(update={"format": 2})
            self.findings = Findings()
            self.problems.add(*in_settings)
            format_1.tell_switch(self.path.name, first, self.findings)
            study = self._fleet()
        study = without_impossible_actuals(study, self.findings)
        study = with_demand(study, self.file, self.locator, self.findings)
        if self.problems:
            raise InputError(*(format_1.with_reason(problem, first) for problem in self.problems))

        warnings = [*doubled_loads(study), *fleet_warnings(study), *self.findings.warnings]
        warnings += [
            f'{self.file.label}: [files."{pattern}"] fits no file of this study.'
            for pattern in self.locator.unused_settings()
        ]
        checksums = {self.path.name: checksum(self.path, self.file.label), **self.locator.checksums}
        notes = (*self.findings.notes, *dict.fromkeys(self.locator.notes))
        return replace(study, checksums=checksums, notes=notes, warnings=tuple(warnings))

    def _fleet(self) -> Study:
        """Read and check the tables, with their series and changes."""
        tables, sources, unread = {}, [], set()
        lost = any(str(problem.key).startswith("fleet") for problem in self.problems)
        for key, kind in TABLES.items():
            records, name = no_records(kind.columns), getattr(self.settings.fleet, key)
            if name is not None and (found := self._table(key, name)):
                sources.append(found[0])
                records = found[1]
            elif name is not None or lost:
                unread.add(key)
            if key == BUSES and self.settings.zones and not records:
                records = buses_for_zones(self.settings, self.file.label)
            tables[key] = kind.marked(records)
        study = Study(self.settings, self.file.label, tables, overrides=self.overrides)
        # Without the names of all plants and rules, every series would be reported as unknown.
        if has_names := all(TABLES[key].role in ("detail", "event") for key in unread):
            study = self._with_series(study)
        if has_names or not (self.settings.fleet.series or self.settings.series or self.overrides):
            for source in sources:
                records = study.tables[source.key]
                self.problems.add(*missing_values(source, records, study.series, self.findings))
        self.problems.add(*(as_written(each, sources) for each in fleet_problems(study, unread)))
        self.findings.beyond_format_1[:0] = format_1.later_features(study, self.setting_changes)
        return study

    def _table(self, key: str, name: str) -> tuple[FleetTable, Records] | None:
        """None if the table is too broken to know its names."""
        with self.problems.collect():
            file = self.locator.find_one(name, self.file.label, f"fleet.{key}")
            columns, currency = TABLES[key].columns, self.settings.currency
            read = columns_in_use(columns, self.settings)
            source = open_table(file, key, read, currency, self.findings, self.settings.format)
            source = replace(source, columns=columns)
            records = read_records(source, self.settings.timezone, self.problems)
            if "name" in source.headings:
                return source, records
            self.problems.add(*missing_values(source, records, (), self.findings))
        return None

    def _with_series(self, study: Study) -> Study:
        """Add the series and the commitment. Overrides replace both cells and their series."""
        settings, source, targets = self.settings, self.file.label, Targets(study)
        series = read_series(settings, source, targets, self.locator, self.findings)
        for path in self.setting_changes:
            with suppress(UnknownTarget):
                if (target := targets.series(".".join(path))).table not in TABLES:
                    series.pop(target.key, None)
        study = replace(study, series=series)
        study = with_changes(study, self.cell_changes, targets, self.findings)
        for path in self.setting_changes:
            self._check_fuel(path, study)

        commitment = {}
        if settings.commitment.table is not None:
            with self.problems.collect():
                file = self.locator.find_one(settings.commitment.table, source, "commitment.table")
                units = Names(study.tables[THERMAL.key].names)
                commitment = read_commitment(file, units, settings, self.findings)
        return replace(study, commitment=commitment)

    def _check_fuel(self, path: tuple[str, ...], study: Study) -> None:
        """Any name is a valid fuel, so a misspelt one would otherwise change nothing, silently."""
        if path[0] == "fuels" and len(path) > 1:
            listed = self.file.content.get("fuels")
            known = [
                *(listed if isinstance(listed, dict) else ()),
                *filter(None, plant_fuels(study).values()),
            ]
            if path[1] not in known:
                message = f"There is no fuel '{path[1]}'."
                self.problems.add(
                    Problem(message, suggest(path[1], known), SOURCE, key=".".join(path))
                )
