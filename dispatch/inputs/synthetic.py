"""A made-up history of forecast errors, for a planner who has no real one yet."""

import datetime as dt
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dispatch.arrays import Floats
from dispatch.errors import Problem, Problems, suggest
from dispatch.system.horizon import Horizon

MAX_SAMPLE_DAYS = 3660


@dataclass(frozen=True)
class Shape:
    words: str
    draw: Callable[[np.random.Generator, int], Floats]
    """Values with a mean of 0 and a standard deviation of 1."""


SHAPES = {
    "normal": Shape("a normal distribution", lambda rng, count: rng.normal(size=count)),
    "uniform": Shape(
        "a uniform distribution", lambda rng, count: rng.uniform(-1, 1, count) * math.sqrt(3)
    ),
    "skewed": Shape(
        "a gamma distribution of shape 4", lambda rng, count: (rng.gamma(4, size=count) - 4) / 2
    ),
    "heavy-tailed": Shape(
        "Student's t distribution with 5 degrees of freedom",
        lambda rng, count: rng.standard_t(5, count) * math.sqrt(3 / 5),
    ),
}


@dataclass(frozen=True)
class Recipe:
    """How the errors, actual less forecast, are distributed."""

    shape: str
    mean_mw: float
    std_mw: float
    days: int = 365
    seed: int = 0

    def __str__(self) -> str:
        return (
            f"{self.days} days of independent forecast errors from {SHAPES[self.shape].words}, "
            f"with mean {self.mean_mw:g} MW, standard deviation {self.std_mw:g} MW "
            f"and seed {self.seed}"
        )


def draw_history(recipe: Recipe, before: dt.date, timezone: str, step_minutes: int) -> pd.DataFrame:
    """A history table of the days before a date. The same recipe gives the same errors."""
    _check(recipe)
    times = Horizon(before - dt.timedelta(recipe.days), timezone, step_minutes, recipe.days).times
    standard = SHAPES[recipe.shape].draw(np.random.default_rng(recipe.seed), len(times))
    return pd.DataFrame({"time": times, "residual_mw": recipe.mean_mw + recipe.std_mw * standard})


def _check(recipe: Recipe) -> None:
    problems = Problems()
    if recipe.shape not in SHAPES:
        problems.add(Problem(f"'{recipe.shape}' is not a shape.", suggest(recipe.shape, SHAPES)))
    if not math.isfinite(recipe.mean_mw):
        problems.add(Problem("The mean is not a number.", "Give it in MW."))
    if not 0 < recipe.std_mw < math.inf:
        problems.add(Problem("The errors have no spread.", "Give a standard deviation above 0."))
    if not 1 <= recipe.days <= MAX_SAMPLE_DAYS:
        remedy = f"Use 1 to {MAX_SAMPLE_DAYS}."
        problems.add(Problem(f"{recipe.days} days cannot be drawn.", remedy))
    if recipe.seed < 0:
        problems.add(Problem(f"The seed {recipe.seed} is negative.", "Use 0 or more."))
    problems.raise_if_any()
