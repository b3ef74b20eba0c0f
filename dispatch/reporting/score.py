"""The report of `dispatch score`."""

import pandas as pd

from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.history_used import describe_history, summarise_history, used_in_replay
from dispatch.reporting.page import Card, Grid, Report, Section
from dispatch.reporting.policies import (
    COLOURS,
    WITH_SPREAD,
    calibration_figure,
    describe_replans,
    fallback_warnings,
    glossary,
    predictor_warnings,
)
from dispatch.reporting.provenance import study_report
from dispatch.reporting.words import (
    count,
    decimals_for,
    every,
    number,
    numbers,
    percent,
    percents,
    share_of,
)
from dispatch.reporting.zones import MOST_ZONES
from dispatch.system.weather import ACTUAL, dated_series
from dispatch.workflows.score import Scores

_WITH_WEATHER = " The demand is the load, less what wind and solar gave beyond their forecast."


def score_report(scores: Scores) -> Report:
    overall, calibration = scores.by(), scores.calibration()
    hours, months = scores.by("hour"), scores.by("month")
    zones = scores.by("zone") if "zone" in scores.quantiles else pd.DataFrame()
    first, last, every_h = scores.dates[0], scores.dates[-1], scores.replan_every_h
    made = f", made {every(every_h)}" if every_h else ""
    shares = {
        policy: rows["share_below"].to_numpy()
        for policy, rows in calibration.groupby("policy", sort=False)
        if policy in WITH_SPREAD
    }
    skipped = [(str(date), reason) for date, reason in scores.skipped.itertuples(index=False)]
    warnings = [f"{count(len(skipped), 'day')} could not be scored."] if skipped else []
    warnings += predictor_warnings(scores.study, scores.dates)
    left_out = Section("Days left out", [Grid("", ("Day", "Why"), skipped[:100], (0, 1))])
    scored = sorted({*scores.dates} - {*scores.skipped["date"]})
    history = used_in_replay(scores.study, scored, scores.policies)
    return study_report(
        scores.study,
        "score",
        f"Demand estimates scored, {first} to {last}{made}",
        cards=_cards(overall),
        lead=[_overall_grid(overall), *_zone_grids(zones), *_predictor_grids(scores.predictors)],
        warnings=[*scores.study.warnings, *warnings, *fallback_warnings(scores.fallbacks)],
        sections=[
            Section("Calibration", [calibration_figure(shares)]) if shares else None,
            Section("By hour", [_breakdown_figure(hours, "hour")]),
            Section("By month", [_breakdown_figure(months, "month")]),
            left_out if skipped else None,
        ],
        method=[
            "Each day is estimated from what was known "
            f"{scores.study.settings.estimator.lead_hours:g} hours before it began. "
            f"{describe_replans(scores.study, every_h)}It is scored on "
            "every interval that has a forecast and an actual. Screening touches only what the "
            "estimators learn from." + _WITH_WEATHER * bool(dated_series(scores.study, ACTUAL)),
            describe_history(history),
            glossary(scores.policies),
        ],
        tables={
            "quantiles": scores.quantiles,
            "scores": overall,
            "scores_by_hour": hours,
            "scores_by_month": months,
            **({"scores_by_zone": zones} if len(zones) else {}),
            "calibration": calibration,
            "skipped": scores.skipped,
            **({"predictors": scores.predictors} if len(scores.predictors) else {}),
        },
        summary={
            "from": first,
            "to": last,
            "replan_every_hours": every_h,
            "history_used": summarise_history(history),
            "policies": overall.set_index("policy").to_dict("index"),
        },
    )


def _decimals(overall: pd.DataFrame) -> int:
    """Enough to tell a small utility's policies apart."""
    return max(decimals_for(overall["pinball_mw"]), 1)


def _cards(overall: pd.DataFrame) -> list[Card]:
    scores = overall.set_index("policy")
    real = scores.drop("perfect", errors="ignore")
    best = (real if len(real) else scores)["pinball_mw"].idxmin()
    loss = scores.loc[best, "pinball_mw"]
    cards = [Card("Best estimate", best, f"pinball loss {number(loss, _decimals(overall))} MW")]
    if "forecast" in scores.index and best != "forecast":
        change = share_of(loss, scores.loc["forecast", "pinball_mw"]) - 1
        cards.append(Card("Against the forecast", percent(change, 1, True), "in pinball loss"))
    if best in WITH_SPREAD:
        held = percent(scores.loc[best, "coverage_90"], 1)
        cards.append(Card("Its 90% band held", held, "of the actual values"))
    scored = number(scores.loc[best, "intervals"])
    return [*cards, Card("Scored", scored, "intervals for each policy")]


def _zone_grids(table: pd.DataFrame) -> list[Grid]:
    if table.empty:
        return []
    scores = _overall_grid(table)
    rows = [(zone, *row) for zone, row in zip(table["zone"], scores.rows, strict=True)]
    note = "Each zone is scored on its own demand. The figures above are the means over the zones."
    folded = table["zone"].nunique() > MOST_ZONES
    return [Grid("By zone", ("Zone", *scores.headers), rows, (0, 1), folded, note)]


def _overall_grid(overall: pd.DataFrame) -> Grid:
    spread, decimals = overall["policy"].isin(WITH_SPREAD), _decimals(overall)
    columns = {
        "Policy": overall["policy"],
        "Pinball loss, MW": numbers(overall["pinball_mw"], decimals),
        "CRPS, MW": numbers(overall["crps_mw"], decimals),
        "RMSE, MW": numbers(overall["rmse_mw"], decimals),
        "Bias, MW": numbers(overall["bias_mw"], decimals, signed=True),
        "50% band held": percents(overall["coverage_50"].where(spread), 1),
        "90% band held": percents(overall["coverage_90"].where(spread), 1),
    }
    note = (
        "Lower is better. The pinball loss (the mean over the quantiles 5%, 10% … 95%) and the "
        "CRPS judge the whole distribution; RMSE and bias judge only its mean."
    )
    return Grid.of("", columns, note=note)


def _predictor_grids(table: pd.DataFrame) -> list[Grid]:
    columns = {
        "Predictor": table["predictor"],
        "Days on which it was used": numbers(table["days_used"]),
        "Made the estimate more accurate by": percents(table["gain"], 1),
    }
    note = "This is the mean of each day's figure for its own past, with 0 where it was not used."
    return [Grid.of("What each predictor contributed", columns, note=note)] if len(table) else []


def _breakdown_figure(table: pd.DataFrame, key: str) -> Figure:
    labels = [f"{value:02d}:00" if key == "hour" else value for value in table[key].unique()]
    axis = Axis.of_names("", labels)
    policies = [policy for policy in table["policy"].unique() if policy != "perfect"]

    def plot(column: str, title: str, unit: str, shown: list[str], factor: float = 1.0) -> Plot:
        values = factor * table[column]
        series = [Series(p, values[table["policy"] == p], COLOURS[p], "marked") for p in shown]
        return Plot(axis, unit, series, title, (0, None) if unit == "MW" else (None, None))

    panels = [
        plot("pinball_mw", "Pinball loss", "MW", policies),
        plot("crps_mw", "CRPS", "MW", policies),
        plot("rmse_mw", "RMSE", "MW", policies),
    ]
    if banded := [policy for policy in policies if policy in WITH_SPREAD]:
        panels.append(plot("coverage_90", "90% band held", "%", banded, 100))
    return Figure(f"by-{key}", f"The scores for each {key}.", panels, columns=2, height=2.3)
