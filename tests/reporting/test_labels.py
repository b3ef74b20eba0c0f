"""Labels that are cut to fit a chart still tell their rows apart."""

import random

from dispatch.reporting.words import shorten_apart


def test_names_that_differ_in_the_middle_show_where_they_differ():
    names = [f"Combined heat and power, block {n}, on the northern river bank" for n in (17, 18)]
    first, second = shorten_apart(names, 30)
    assert "17" in first and "18" in second and max(len(first), len(second)) <= 30


def test_different_names_never_share_a_label_and_equal_ones_do():
    rng = random.Random(0)
    for _ in range(200):
        names = [
            "".join(rng.choices(["north ", "x" * 15, " ", "1"], k=rng.randint(1, 6)))
            for _ in range(12)
        ]
        labels = shorten_apart(names, 20)
        assert len(set(labels)) == len(set(names)) == len(set(zip(names, labels, strict=True)))
