"""One contestant of `benchmarks.grid`, which loads no library but its own.

It prints the cost, and the seconds from the loaded input to the solution with its prices.
"""

import sys
import time


def with_dispatch(folder: str, date: str, days: str) -> tuple[float, float]:
    from dispatch import load_study, schedule

    study = load_study(folder)
    began = time.perf_counter()
    plan = schedule(study, date, days=int(days))
    assert not plan.prices.empty
    return plan.expected_cost, time.perf_counter() - began


def with_pypsa(path: str) -> tuple[float, float]:
    import pypsa

    pypsa.options.general.allow_network_requests = False
    network = pypsa.Network(path)
    began = time.perf_counter()
    options = {"threads": 1, "output_flag": False}
    network.optimize(solver_name="highs", solver_options=options, io_api="direct")
    assert not network.buses_t.marginal_price.empty
    return network.objective, time.perf_counter() - began


if __name__ == "__main__":
    name, *arguments = sys.argv[1:]
    print(*{"dispatch": with_dispatch, "pypsa": with_pypsa}[name](*arguments))
