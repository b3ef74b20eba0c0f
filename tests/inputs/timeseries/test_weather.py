"""Weather moves a net load as far as a wrong unit would, and the two are told apart."""

import numpy as np
import pandas as pd
import pytest

from dispatch.inputs.timeseries.plausibility import scale_warnings
from dispatch.system.profiles import History

QUANTITIES = ["load", "net_load"]


def doubts(table, quantity):
    actual, forecast = table.to_numpy(dtype=float).T
    history = History(int(table.index[0].timestamp()), 60, actual, forecast, actual - forecast, "h")
    return list(scale_warnings(history, quantity))


def pieces(table, days, every):
    return [table[at : at + 24 * days] for at in range(0, len(table) - 24 * days, 24 * every + 1)]


def with_second_half_times(table, factor):
    return table.mul(np.where(np.arange(len(table)) < len(table) // 2, 1, factor), axis=0)


def synthetic(wind_mw):
    """A load of 40 to 60 GW, less a wind that is given for each day."""
    hours = np.arange(24 * len(wind_mw))
    net = 50_000 + 10_000 * np.sin(hours * np.pi / 12) - np.repeat(wind_mw, 24)
    times = pd.date_range("2024-01-01", periods=len(net), freq="h", tz="UTC")
    return pd.DataFrame({"actual_mw": net, "forecast_mw": net + 500}, times)


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_a_windy_month_is_no_change_of_unit(quantity):
    assert doubts(synthetic([45_000] * 30 + [2_000] * 30), quantity) == []


@pytest.mark.parametrize("quantity", QUANTITIES)
@pytest.mark.parametrize("factor", [4, 0.25, 1000])
def test_a_change_of_unit_shows_through_the_weather(quantity, factor):
    table = synthetic(np.random.default_rng(0).uniform(0, 45_000, 60))
    assert doubts(table, quantity) == []
    assert "The actual changes" in doubts(with_second_half_times(table, factor), quantity)[0]
    assert "exceeds" in doubts(table * [factor, 1], quantity)[0]


def test_a_load_that_falls_low_every_night_is_still_held_to_the_stricter_limit():
    table = synthetic([38_000] * 60)
    assert "factor of 2.0" in doubts(with_second_half_times(table, 2), "load")[0]


def real(shared, name):
    return pd.read_csv(shared / "data" / f"{name}.csv", index_col=0, parse_dates=True).asfreq("h")


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_germanys_net_load_raises_no_doubt_whole_or_in_pieces(shared, quantity):
    net = real(shared, "history/germany") - real(shared, "renewables/germany")
    parts = [net, *(piece for days in (8, 14, 31, 365) for piece in pieces(net, days, 5))]
    assert [doubt for part in parts for doubt in doubts(part, quantity)] == []
    assert doubts(with_second_half_times(net, 4), quantity)
    caught = [bool(doubts(with_second_half_times(p, 4), quantity)) for p in pieces(net, 60, 20)]
    assert np.mean(caught) > 0.98


@pytest.mark.parametrize("name", ["50hertz", "ercot", "germany", "new-england", "spain"])
def test_a_piece_of_a_real_load_raises_doubt_only_if_its_unit_changes(shared, name):
    for piece in pieces(real(shared, f"history/{name}"), 31, 20):
        assert doubts(piece, "load") == []
        assert doubts(with_second_half_times(piece, 4), "load")
