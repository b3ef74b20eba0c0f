"""The report of `dispatch solve`."""

from collections.abc import Sequence

import pandas as pd

from dispatch.recourse.problem import RecourseProblem
from dispatch.reporting import charts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.page import Card, Grid, Report, Section
from dispatch.reporting.words import number, numbers, percents
from dispatch.workflows.solve import Answer

_MOST_TENDERS = 12
_AXES = {
    "size": ("size", "Sample size"),
    "bandwidth": ("bandwidth_factor", "Bandwidth, as a multiple of the rule's"),
}
"""For each experiment, the column that it varies and the label of that axis."""


def solve_report(
    problem: RecourseProblem, answer: Answer, experiment: pd.DataFrame | None = None
) -> Report:
    """With an `experiment`, the report also draws the paper's figures 5.1 to 5.3."""
    tenders, variables, constraints = answer.tenders, answer.variables, answer.constraints
    tender_columns = {
        "Tender": tenders["name"],
        "Value": numbers(tenders["value"], 2),
        "Expected demand": numbers(tenders["expected_demand"], 2),
        "Chance of shortfall": percents(tenders["shortfall_probability"], 1),
        "Expected shortfall": numbers(tenders["expected_shortfall"], 2),
        "Price": numbers(tenders["price"], 4),
    }
    columns = {"Variable": variables["name"], "Value": numbers(variables["value"], 4)}
    sections = [Section("Variables", [Grid.of("", columns)])]
    if len(constraints):
        columns = {
            "Constraint": constraints["name"],
            "Value": numbers(constraints["value"], 4),
            "Shadow price": numbers(constraints["shadow_price"], 4),
        }
        note = "The shadow price is the saving from raising the limit by one."
        sections.append(Section("Constraints", [Grid.of("", columns, note=note)]))
    tables = {"tenders": tenders, "variables": variables, "constraints": constraints}
    if experiment is not None:
        sections.insert(0, Section("Estimates from samples", _figures(answer, experiment)))
        tables["convergence"] = experiment
    drawn = (
        f"Each demand is estimated from {problem.sample_size} synthetic draws, with the seed "
        f"{problem.seed}."
    )
    certified = f"certified gap {max(answer.gap, 1e-12):.0e}"
    price_note = "The price is the cost of one more unit of demand."
    return Report(
        kind="solve",
        title="Simple-recourse problem",
        subject=problem.name,
        description=drawn if problem.sample_size else "",
        cards=[
            Card("Expected cost", number(answer.expected_cost, 4), certified),
            Card("Cost of the decision", number(answer.first_stage_cost, 4)),
            Card("Shortfall and surplus", number(answer.recourse_cost, 4), "expected"),
        ],
        lead=[Grid.of("Tenders", tender_columns, note=price_note)],
        warnings=answer.warnings,
        sections=sections,
        tables=tables,
        summary={
            "expected_cost": answer.expected_cost,
            "first_stage_cost": answer.first_stage_cost,
            "recourse_cost": answer.recourse_cost,
            "gap": answer.gap,
            "tenders": list(tenders["value"]),
            "tender_names": list(tenders["name"]),
            "variables": dict(zip(variables["name"], variables["value"], strict=True)),
            "settings": {
                "distribution": problem.family,
                "kernel": problem.kernel,
                "bandwidth": problem.bandwidth,
                "sample_size": problem.sample_size,
                "seed": problem.seed,
            },
            "input_checksums": problem.checksums,
        },
    )


def _figures(answer: Answer, experiment: pd.DataFrame) -> Sequence[Figure]:
    def plot(kind: str, column: str, exact: float, title: str = "") -> Plot:
        key, label = _AXES[kind]
        groups = experiment[experiment["experiment"] == kind].groupby(key)[column]
        low, high = groups.quantile(0.1).round(6), groups.quantile(0.9).round(6)
        series = [
            Series("8 samples in 10", high, charts.BLUE, "band", low),
            Series("Mean of the samples", groups.mean().round(6), charts.BLUE, "marked"),
            Series("As stated", round(exact, 6), charts.INK, "dashed"),
        ]
        axis = Axis.of_numbers(label, groups.mean().index, log=True)
        return Plot(axis, "" if title else "Optimal value", series, title)

    shown = enumerate(answer.tenders[["name", "value"]].to_numpy()[:_MOST_TENDERS], start=1)
    tenders = [plot("size", f"tender_{at}", value, name) for at, (name, value) in shown]
    seeds = experiment["seed"].nunique()
    size = experiment.loc[experiment["experiment"] == "bandwidth", "size"].iloc[0]
    return [
        Figure(
            "value-by-size",
            f"The optimal value against the sample size, over {seeds} synthetic samples of each "
            "size (the paper's figure 5.1).",
            [plot("size", "expected_cost", answer.expected_cost)],
        ),
        Figure(
            "tenders-by-size",
            "The optimal tenders against the sample size (figure 5.2).",
            tenders,
            min(len(tenders), 3),
            2.2,
        ),
        Figure(
            "value-by-bandwidth",
            f"The optimal value against the bandwidth, for samples of {size} (figure 5.3).",
            [plot("bandwidth", "expected_cost", answer.expected_cost)],
        ),
    ]
