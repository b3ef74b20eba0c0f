"""The report of `dispatch replan`."""

from dispatch.reporting.replan.report import replan_report

__all__ = ["replan_report"]
