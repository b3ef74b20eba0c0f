"""Rounded parts add up, and a few ramps describe a course."""

import numpy as np
import pytest

from dispatch.reporting.timetable.ramps import ramps
from dispatch.reporting.timetable.rounding import round_parts


@pytest.mark.parametrize("seed", range(40))
def test_parts_add_up_and_each_goes_to_a_neighbour(seed):
    rng = np.random.default_rng(seed)
    shape = rng.integers(1, 60), rng.integers(1, 20)
    parts = rng.normal(0, 30, shape).round(rng.integers(1, 4)).repeat(rng.integers(1, 4), axis=1)
    whole = rng.random(parts.shape) < 0.3
    parts = np.where(whole, parts.round() * rng.integers(0, 2, parts.shape), parts)
    noisy = parts + rng.normal(0, 1e-7, parts.shape)
    rounded = round_parts(noisy, noisy - rng.random(parts.shape), noisy + rng.random(parts.shape))
    assert (rounded.sum(axis=0) == np.rint(noisy.sum(axis=0))).all()
    assert (np.abs(rounded - parts) < 1).all()
    assert (rounded[whole] == parts[whole]).all()


def test_many_parts_that_are_nearly_whole_still_add_up():
    for tiny in (0.004, -0.004):
        parts = np.vstack([np.zeros((3, 1)), np.full((2000, 1), 5 + tiny)])
        rounded = round_parts(parts)
        assert rounded.sum() == round(parts.sum())
        assert not rounded[:3].any() and np.abs(rounded - parts).max() < 1


def test_the_largest_remainders_are_rounded_up():
    assert round_parts(np.array([[1.2], [2.45], [3.35], [-4.0]])).ravel().tolist() == [1, 3, 3, -4]


@pytest.mark.parametrize("seed", range(10))
def test_constant_parts_do_not_flicker(seed):
    rng = np.random.default_rng(seed)
    constant = rng.uniform(0, 99, (12, 1)).repeat(50, axis=1)
    rounded = round_parts(np.vstack([constant, rng.uniform(-99, 99, 50)]))
    assert not np.ptp(rounded[:-1], axis=1).any()


def test_a_part_at_its_limit_is_not_pushed_past_it():
    parts = np.array([[10.8], [5.3], [20.2], [7.1]])
    low, high = np.array([[0], [0], [20.2], [0]]), np.array([[10.8], [99], [99], [99]])
    assert round_parts(parts, low, high).ravel().tolist() == [10, 5, 21, 7]


def test_a_steady_rise_is_one_ramp_and_noise_is_none():
    figures = [50, 51, 50, 60, 70, 81, 90, 90, 89, 90, 20]
    assert list(ramps(figures, [1] * len(figures))) == [(3, 6), (10, 10)]
