"""The active components of one kind, with each attribute as an array over the snapshots."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from dispatch.arrays import Bools, Floats
from dispatch.errors import Problems
from dispatch.inputs.importers.source import Source
from dispatch.tables.words import quoted
from dispatch.wording import listing


@dataclass(frozen=True)
class Components:
    key: str
    """As in PyPSA: "generators"."""
    static: pd.DataFrame
    series: Mapping[str, pd.DataFrame]
    snapshots: int
    source: Source
    problems: Problems

    def __len__(self) -> int:
        return len(self.static)

    def __getitem__(self, attribute: str) -> Floats:
        """For each component and snapshot. A series takes the place of the static value."""
        values = np.repeat(self.numbers(attribute)[:, None], self.snapshots, axis=1)
        if (series := self.series.get(attribute)) is not None:
            rows = self.static.index.get_indexer(series.columns)
            values[rows[rows >= 0]] = series.to_numpy(dtype=float).T[rows >= 0]
        return values

    @property
    def names(self) -> list[str]:
        return [str(name) for name in self.static.index]

    def numbers(self, attribute: str) -> Floats:
        return np.array(self.static[attribute], dtype=float)

    def flags(self, attribute: str) -> Bools:
        return np.array(self.static[attribute], dtype=bool)

    def texts(self, attribute: str) -> list[str]:
        return [str(text) for text in self.static[attribute].fillna("")]

    def scaled(self, attribute: str, nominal: str) -> Floats:
        """A share times a nominal value. As in PyPSA, 0 times no limit is 0."""
        shares = self[attribute]
        return np.where(shares == 0, 0.0, shares * self.numbers(nominal)[:, None])

    def where(self, marked: Bools) -> list[str]:
        """The names of those that are marked, in any snapshot."""
        return list(compress(self.names, ever(marked)))

    def refuse(self, marked: Bools, attribute: str, message: str, remedy: str) -> None:
        """One problem for all that are marked, whose names follow the message."""
        if names := [quoted(name) for name in self.where(marked)]:
            text = f"{message}: {listing(names, 4)}."
            self.problems.add(self.source.problem((self.key, attribute), text, remedy))

    def refuse_any(self, attribute: str, what: str, among: Bools | bool = True) -> None:
        """Refuse those for which an attribute is neither 0 nor empty."""
        marked = ever(np.nan_to_num(self[attribute])) & among
        message = f"A study cannot hold {what}, and would have another optimum without it"
        self.refuse(marked, attribute, message, "Clear this attribute, or set active to False.")


def ever(values: Bools | Floats) -> Bools:
    """For each component, whether it has a value other than 0 in any snapshot."""
    return np.array(values.any(axis=1) if values.ndim > 1 else values, dtype=bool)


def fixed_where_set(
    parts: Components, least: Floats, most: Floats, key: str
) -> tuple[Floats, Floats]:
    """These limits, closed onto a set point wherever there is one."""
    return np.fmax(least, parts[key]), np.fmin(most, parts[key])
