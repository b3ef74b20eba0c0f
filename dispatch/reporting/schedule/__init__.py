"""The report of a daily schedule."""

from dispatch.reporting.schedule.report import schedule_report

__all__ = ["schedule_report"]
