"""Detect a program whose cost falls without limit, however slowly.

An interior-point solver takes a slope of 1e-6 among costs of 100 for rounding error. The simplex
method, run on the program's recession cone, does not.
"""

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from dispatch.arrays import Floats
from dispatch.recourse.exact import Recourse
from dispatch.recourse.linear import LinearProgram
from dispatch.recourse.program import Program


def unbounded_ray(program: Program, recourse: Recourse) -> Floats | None:
    """A direction that stays feasible for ever and lowers the cost, or None if there is none."""
    down, up = np.isinf([program.lower, program.upper]) & ~program.squared_columns
    if not (down | up).any():
        return None
    # Far out, each tender is all surplus or all shortfall. Two more variables stand for those.
    tenders = eye_array(len(program.row_lower), format="csc")[:, program.tender_rows]
    rows = hstack([program.matrix, -tenders, tenders], "csr")
    costs = np.concatenate([program.linear, recourse.surplus_cost, recourse.shortfall_cost])
    extra = 2 * len(program.tender_rows)
    lp = LinearProgram(
        np.append(-1.0 * down, np.zeros(extra)),
        np.append(1.0 * up, np.full(extra, np.inf)),
        primal_feasibility_tolerance=1e-10,
        dual_feasibility_tolerance=1e-10,
    )
    closed = program.with_tenders(np.zeros(len(program.tender_rows)))
    limits = np.array([closed.row_lower, closed.row_upper])
    lp.add_rows(rows, *np.where(np.isinf(limits), limits, 0.0))
    if program.coupling is not None:
        level = np.zeros(len(down))
        lp.add_rows(csr_array(program.coupling), level, level)
    sizes = np.abs(costs)
    lp.set_costs(costs / max(sizes[sizes > 0].min(initial=1.0), 1e-9 * sizes.max()))
    lp.run()
    direction = lp.values()
    if direction is None or costs @ direction >= -1e-12 * (sizes @ np.abs(direction)):
        return None
    return direction[: len(down)]
