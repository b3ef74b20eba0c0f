"""One pglib-uc case in Egret with HiGHS, on one thread. It does not import `dispatch`.

python -m benchmarks.egret_case CASE GAP SECONDS
"""

import json
import logging
import math
import sys
import time

from egret.data.model_data import ModelData
from egret.models.unit_commitment import solve_unit_commitment


def solve_case(path: str, gap: float, limit_s: float) -> dict[str, float]:
    """The seconds from the file to the schedule, its cost and its bound. NaN means no answer."""
    # With HiGHS, Egret ignores its own arguments `mipgap` and `timelimit`.
    options = {"mip_rel_gap": gap, "time_limit": limit_s, "threads": 1}
    began, cost, bound = time.perf_counter(), math.nan, math.nan
    try:
        case = ModelData.read(path, file_type="pglib-uc")
        solved, results = solve_unit_commitment(
            case, "highs", solver_options=options, solver_tee=False, return_results=True
        )
        cost, bound = solved.data["system"]["total_cost"], results.problem.lower_bound
    except Exception as failure:  # Egret and Pyomo have no error of their own for "no solution"
        print(failure, file=sys.stderr)
    return {"seconds": time.perf_counter() - began, "cost": cost, "bound": bound}


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    print(json.dumps(solve_case(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))))
