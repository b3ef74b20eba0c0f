"""The report of `dispatch settle`."""

from dispatch.reporting.settle.report import settle_report

__all__ = ["settle_report"]
