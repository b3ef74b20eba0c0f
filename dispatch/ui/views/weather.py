"""What else the estimate learns from: the past of wind and solar, and predictors."""

from dispatch.inputs.setting_keys import SERIES
from dispatch.reporting.weather_history import weather_grids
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
        for grid in page.memo("weather", None, lambda: list(weather_grids(study))):
            show_grid(grid)
    label = (
        "Tables with time, and columns such as Wind.forecast_mw, Wind.actual_mw or "
        "predictors.temperature"
    )
    upload_files(page, SERIES, label, several=True)
    list_files(page, SERIES)
    notice("error", problems_of(page, SERIES))
