"""A day with four reserves that are called, against the same day without them.

Both run on one thread, in turns, after one solve to warm up.
"""

import statistics
import tempfile
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

import dispatch
from benchmarks.common import arguments, machine, print_table, timed

DATE, ROUNDS, TARGET_RATIO = "2019-11-13", 15, 3
RESERVES = """\
name,direction,members,minutes,max_mw,energy_price,external
Coal up,up,hard_coal,15,,55,
Gas up,up,gas,15,,65,
Down,down,hard_coal|lignite,15,,26,
Intraday,up,,,300,95,1
"""
VARIANTS = {
    "the study": {},
    "the empirical distribution": {"estimator.distribution": "empirical"},
    "the conditional model": {"estimator.model": "conditional", "estimator.bandwidth": "azzalini"},
    "at 15 minutes": {"step": "15min"},
}


def compare(study: Path, changes: dict[str, str], reserves: Path) -> list[str]:
    both = changes, changes | {"fleet.reserves": str(reserves)}
    days = [partial(dispatch.schedule, dispatch.load_study(study, keys), DATE) for keys in both]
    plain, calling = (day() for day in days)
    rounds = [[timed(day)[0] for day in days] for _ in range(ROUNDS)]
    before, after = map(statistics.median, zip(*rounds, strict=True))
    return [
        f"{before:.3f} s",
        f"{after:.3f} s",
        f"{after / before:.1f}×",
        f"{calling.gap:.0e}",
        f"{1 - calling.expected_cost / plain.expected_cost:.1%}",
    ]


def main() -> None:
    study = arguments(__doc__).parse_args().study
    print(
        f"{machine()}. The median of {ROUNDS} runs; the ratio should be at most {TARGET_RATIO}.\n"
    )
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        (reserves := Path(folder) / "reserves.csv").write_text(RESERVES, "utf-8")
        rows = [[name, *compare(study, keys, reserves)] for name, keys in VARIANTS.items()]
    print_table(["Day", "Without reserves", "With them", "Ratio", "Gap", "Saving"], rows)


if __name__ == "__main__":
    main()
