"""The report of a backtest."""

from dispatch.reporting.backtest.report import backtest_report

__all__ = ["backtest_report"]
