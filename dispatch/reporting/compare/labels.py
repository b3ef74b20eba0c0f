"""Short labels for the scenarios in a chart, which keep a sweep's values."""

from dispatch.reporting.charts import LONGEST_ROW_NAME
from dispatch.system.scenarios import Scenarios
from dispatch.wording import listing


def sweep_labels(scenarios: Scenarios) -> tuple[dict[str, str], str]:
    """The label of each swept scenario by its name, and a remark if the keys had to be left out.

    Only the keys that vary are told, and where they are too long, only their values.
    """
    keys = [key for key, values in scenarios.sweep.items() if len(values) > 1]
    keys = keys or list(scenarios.sweep)
    swept = [scenario for scenario in scenarios.all if scenario.swept]
    others = {scenario.name for scenario in scenarios.all if not scenario.swept}

    def labelled(prefixes: list[str]) -> dict[str, str]:
        return {
            scenario.name: ", ".join(
                f"{prefix}{scenario.changes[key]}"
                for prefix, key in zip(prefixes, keys, strict=True)
            )
            for scenario in swept
        }

    def are_distinct(labels: dict[str, str]) -> bool:
        return len(set(labels.values()) - others) == len(swept)

    labels = labelled([f"{key.removeprefix('plants.')}=" for key in keys])
    if are_distinct(labels) and all(len(label) <= LONGEST_ROW_NAME for label in labels.values()):
        return labels, ""
    if are_distinct(labels := labelled([""] * len(keys))):
        return labels, f" The sweep's rows give the values of {listing(keys, len(keys))}."
    return {scenario.name: scenario.name for scenario in swept}, ""
