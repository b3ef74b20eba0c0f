"""The report of `dispatch stability`."""

from dispatch.reporting.stability.report import stability_report

__all__ = ["stability_report"]
