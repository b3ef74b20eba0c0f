"""Least-expected-cost schedules for power plants under uncertain demand."""

__version__ = "0.1.0"
