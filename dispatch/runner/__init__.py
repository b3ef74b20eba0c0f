"""Run many tasks in this process, in local processes or on a Dask cluster, with equal results."""

from dispatch.runner.chains import Progress, Workers, run_all, run_chains

__all__ = ["Progress", "Workers", "run_all", "run_chains"]
