"""The report of a scenario comparison."""

from dispatch.reporting.compare.report import compare_report

__all__ = ["compare_report"]
