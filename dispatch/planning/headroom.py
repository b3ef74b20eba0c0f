"""Headroom: capacity that online thermal units must leave unused, upward and downward."""

from dispatch.arrays import Ints
from dispatch.planning.rules import Rule
from dispatch.planning.thermal import Output
from dispatch.recourse.builder import Builder
from dispatch.system.fleet import Fleet


def add_headroom(builder: Builder, fleet: Fleet, online: Ints, output: Output) -> tuple[Rule, Rule]:
    up = builder.rows(lower=fleet.headroom_up_mw, where=fleet.headroom_up_mw > 0, priced=True)
    builder.add(up, (output.max_mw, online), (-1, output.power))
    down = builder.rows(lower=fleet.headroom_down_mw, where=fleet.headroom_down_mw > 0, priced=True)
    builder.add(down, (1, output.power), (-fleet.thermal.min_mw, online))
    advice = "Ask for up to {amount} MW less {name} headroom, for {when}."
    return (
        Rule("headroom", ("upward",), up[None], advice, advice),
        Rule("headroom", ("downward",), down[None], advice, advice),
    )
