"""How much of the demand's uncertainty comes from the load, and how much from each plant."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.estimation import Errors
from dispatch.planning.zone_plan import by_zone_if_several
from dispatch.system.study import Study

LOAD = "Load"


@dataclass(frozen=True)
class RiskSources:
    """A row for the load and then for each uncertain plant, and a column for each interval."""

    names: tuple[str, ...]
    std_mw: Floats
    """Of each source's error alone."""
    covariance: Floats
    """Of each source's error with the demand's. These add up to the demand's variance."""

    @classmethod
    def of(cls, errors: Errors | None) -> "RiskSources | None":
        """None unless a wind or solar plant is uncertain."""
        if errors is None or not (past := errors.by_day()).weather:
            return None
        plants = np.array(list(past.weather.values()))
        parts = np.concatenate([[past.values - plants.sum(axis=0)], plants])
        parts = np.where(np.isnan(past.values), np.nan, parts)
        parts -= np.nanmean(parts, axis=1, keepdims=True)
        covariance = np.nanmean(parts * parts.sum(axis=0), axis=1)
        return cls((LOAD, *past.weather), np.sqrt(np.nanmean(parts**2, axis=1)), covariance)

    @property
    def total_std_mw(self) -> Floats:
        return np.asarray(np.sqrt(self.covariance.sum(axis=0).clip(0.0)))

    @property
    def table(self) -> pd.DataFrame:
        """A source that offsets the others has a share below zero."""
        columns = {
            "source": self.names,
            "kind": ["load", *["renewable"] * (len(self.names) - 1)],
            "std_mw": np.sqrt((self.std_mw**2).mean(axis=1)),
            "share": self.covariance.sum(axis=1) / (self.covariance.sum() or np.nan),
        }
        return pd.DataFrame(columns)


def risk_source_table(study: Study, zones: Mapping[str, Errors | None]) -> pd.DataFrame | None:
    found = {zone: each.table for zone, errors in zones.items() if (each := RiskSources.of(errors))}
    return by_zone_if_several(study, found) if found else None
