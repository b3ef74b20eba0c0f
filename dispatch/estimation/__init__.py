"""From the history of load, wind and solar to a distribution of demand for each interval."""

from dispatch.estimation.demand import Demand, demand_around
from dispatch.estimation.estimate import estimate_errors
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.history_used import HistoryUsed
from dispatch.estimation.joint import side_by_side
from dispatch.estimation.known import Known, cutoff_on_the_eve, known_before
from dispatch.estimation.learn import learn_errors, reasons_for_certainty
from dispatch.estimation.screening import Fault, Screening, screen
from dispatch.estimation.sources import Course, Sources, WeatherPlant

__all__ = [
    "Course",
    "Demand",
    "Errors",
    "Fault",
    "HistoryUsed",
    "Known",
    "PastDays",
    "Screening",
    "Sources",
    "WeatherPlant",
    "cutoff_on_the_eve",
    "demand_around",
    "estimate_errors",
    "known_before",
    "learn_errors",
    "reasons_for_certainty",
    "screen",
    "side_by_side",
]
