"""Explain a conflict that no plain check shows, by relaxing one group of rules at a time."""

import numpy as np

from dispatch.arrays import Floats, rows_with
from dispatch.fleet.common.model import Rule
from dispatch.planning.assemble import FleetModel
from dispatch.planning.fleet import Fleet
from dispatch.recourse.builder import ABSENT
from dispatch.recourse.elastic import least_violation
from dispatch.wording import rounded_up

_NOISE = 1e-6
_MOST_CHANGES = 6


def diagnose(fleet: Fleet, model: FleetModel, banned: bool) -> list[str]:
    """What is in conflict, and the smallest changes that would help. Empty if nothing is."""
    rules = [rule for rule in model.rules if np.any(rule.rows != ABSENT)]
    together = _changes(fleet, model, rules)
    if together == []:
        return []
    options = {}
    for group in dict.fromkeys(rule.group for rule in rules):
        if changes := _changes(fleet, model, [rule for rule in rules if rule.group == group]):
            options[group] = changes
    ban = "".join(f", while {block.ban}" for block in model.blocks.values() if banned and block.ban)
    if not options:
        heading = f"Several rules are in conflict{ban}. All of these changes are needed:"
        return [heading, *together] if together else []
    groups = list(options)
    if len(groups) == 1:
        heading = f"The {groups[0]} cannot be kept within the plants' limits{ban}. This would help:"
    else:
        named = f"The {', the '.join(groups[:-1])} and the {groups[-1]}"
        heading = f"{named} are in conflict{ban}. Any one of these would help:"
    return [heading, *(_join(changes) for changes in options.values())]


def _join(changes: list[str]) -> str:
    rest = len(changes) - _MOST_CHANGES
    return " ".join(changes[:_MOST_CHANGES]) + (f" And {rest} more like these." if rest > 0 else "")


def _changes(fleet: Fleet, model: FleetModel, rules: list[Rule]) -> list[str] | None:
    """The least changes to these rules that allow a schedule, or None if none do."""
    present = [rule.rows != ABSENT for rule in rules]
    rows = [rule.rows[mask] for rule, mask in zip(rules, present, strict=True)]
    if not rows:
        return None
    weights = [rule.interval_mw or 1.0 for rule in rules]
    counts = [len(part) for part in rows]
    violation = least_violation(
        model.program, model.switches, np.concatenate(rows), np.repeat(weights, counts)
    )
    if violation is None:
        return None
    changes = []
    parts = np.split(violation, np.cumsum(counts)[:-1])
    for rule, mask, part in zip(rules, present, parts, strict=True):
        table = np.zeros(mask.shape)
        table[mask] = part
        for advice, excess in ((rule.above, table), (rule.below, -table)):
            changes += [
                _describe(fleet, rule, advice, rule.names[row], excess[row])
                for row in rows_with(excess > _NOISE)
            ]
    return list(dict.fromkeys(changes))


def _describe(fleet: Fleet, rule: Rule, advice: str, name: str, excess: Floats) -> str:
    horizon, marked = fleet.horizon, excess > _NOISE
    if rule.daily:
        when = ", ".join(str(horizon.date_of(day)) for day in np.flatnonzero(marked).tolist())
    else:
        when = horizon.describe(marked)
    size = marked.sum() * horizon.step_h if rule.interval_mw else excess.max() * rule.scale
    return advice.format(name=name, amount=rounded_up(size), when=when)
