"""What else the estimate learns from: the past of wind and solar, and predictors."""

from dispatch.fleet.renewables import RENEWABLES
from dispatch.inputs.setting_keys import SERIES
from dispatch.reporting.page import Grid
from dispatch.system.horizon import local_date
from dispatch.system.profiles import DailyProfile, Profile
from dispatch.system.study import Study
from dispatch.system.weather import ACTUAL, FORECAST
from dispatch.ui.parts.files import list_files, upload_files
from dispatch.ui.parts.problems import problems_of
from dispatch.ui.parts.text import notice, say, show_grid
from dispatch.ui.state import PageState


def show(page: PageState) -> None:
    say(
        "A wind or solar plant with past days of both forecast and actual is uncertain: its errors "
        "join those of the load. A predictor is anything that is known when the day is planned, "
        "such as a temperature forecast. The Estimate view shows what each one contributes.",
        "note",
    )
    if study := page.draft.now.study:
        for grid in (_plants(study), _predictors(study)):
            if grid.rows:
                show_grid(grid)
    label = (
        "Tables with time, and columns such as Wind.forecast_mw, Wind.actual_mw or "
        "predictors.temperature"
    )
    upload_files(page, SERIES, label, several=True)
    list_files(page, SERIES)
    notice("error", problems_of(page, SERIES))


def _plants(study: Study) -> Grid:
    names, series = study.tables[RENEWABLES.key].names, study.series
    columns = {
        title: [_reach(study, series.get((RENEWABLES.key, name, column))) for name in names]
        for title, column in (("Forecast", FORECAST), ("Actual", ACTUAL))
    }
    return Grid.of(RENEWABLES.title, {"Plant": names, **columns}, text_columns=(0, 1, 2))


def _predictors(study: Study) -> Grid:
    rows = [(name, _reach(study, profile)) for name, profile in study.predictors.items()]
    return Grid("Predictors", ("Predictor", "Known for"), rows, (0, 1))


def _reach(study: Study, profile: Profile | DailyProfile | None) -> str:
    if isinstance(profile, DailyProfile):
        return "the same every day"
    if profile is None or not len(profile.starts):
        return "no series"
    first, last = (local_date(int(at), study.settings.timezone) for at in profile.starts[[0, -1]])
    return f"{first} to {last}"
