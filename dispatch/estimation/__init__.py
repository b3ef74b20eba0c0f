"""From the history of load to a distribution of demand for each interval of a plan."""

from dispatch.estimation.demand import Demand, demand_from
from dispatch.estimation.estimate import estimate_errors
from dispatch.estimation.forecast_errors import Errors, PastDays
from dispatch.estimation.known import HistoryUsed, Known, cutoff_on_the_eve, known_before
from dispatch.estimation.screening import Fault, Screening, screen

__all__ = [
    "Demand",
    "Errors",
    "Fault",
    "HistoryUsed",
    "Known",
    "PastDays",
    "Screening",
    "cutoff_on_the_eve",
    "demand_from",
    "estimate_errors",
    "known_before",
    "screen",
]
