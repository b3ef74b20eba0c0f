"""A settlement's section on the reserves that were called."""

from dispatch.analysis.zone_settlement import ZoneSettlement
from dispatch.fleet.common.reasons import NOISE_MW
from dispatch.reporting.calls import mismatch_plot
from dispatch.reporting.charts import Figure
from dispatch.reporting.page import FOLD_ABOVE, Grid, Section
from dispatch.reporting.words import numbers, quantities, quantity


def calls_section(day: ZoneSettlement, is_metered: bool) -> Section | None:
    if day.calls.empty:
        return None
    caption = (
        "How the imbalance was met: by calls in merit order, and then at the imbalance prices."
    )
    figure = Figure("calls", caption, [mismatch_plot(day.zone.horizon, day.mismatch)], height=2.4)
    return Section("Calls of reserves", [_in_words(day, is_metered), figure, _each_reserve(day)])


def _in_words(day: ZoneSettlement, is_metered: bool) -> str:
    horizon, left = day.zone.horizon, day.mismatch
    lacks = [
        f"A {what} of up to {quantity(mw.max())} MW was left for "
        f"{horizon.describe(mw > NOISE_MW, dated=False)}."
        for what, mw in (("shortfall", left.shortfall_mw), ("surplus", left.surplus_mw))
        if mw.max() > NOISE_MW
    ]
    sentences = lacks or ["The reserves were enough throughout."]
    sentences.append("The calls are those that the merit order gives for the actual demand.")
    if is_metered:
        sentences.append(
            "A meter already shows any call that was made, so what a plant deviates from its plan "
            "counts against the reserve that it holds."
        )
    return " ".join(sentences)


def _each_reserve(day: ZoneSettlement) -> Grid:
    horizon, currency = day.zone.horizon, day.study.settings.currency
    sums = day.calls.drop(columns="time").groupby("reserve", sort=False).sum()
    columns = {
        "Reserve": sums.index,
        "Held on average, MW": quantities(sums["held_mw"] / len(horizon)),
        "Expected calls, MWh": quantities(sums["expected_call_mw"] * horizon.step_h),
        "Called, MWh": quantities(sums["called_mw"] * horizon.step_h),
        f"Cost of calls, {currency}": numbers(sums["call_cost"]),
    }
    note = "A downward call saves its price, and so has a cost below zero."
    return Grid.of("Each reserve", columns, note=note, folded=len(sums) > FOLD_ABOVE)
