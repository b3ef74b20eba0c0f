"""What the kinds that burn fuel ask of the study's fuels."""

from collections.abc import Iterator

from dispatch.arrays import Bools
from dispatch.errors import Problem, suggest
from dispatch.system.study import Study, plant_fuels

ELECTRICITY = "electricity"
"""In place of a fuel, it is drawn from the schedule."""
_MOST_CO2_T_PER_MWH = 2.0
RUNNING_COSTS = {"fuel": "Fuel", "co2": "CO2", "other_running": "Other running costs"}


def has_price(study: Study, name: str) -> bool:
    """Whether burning a fuel costs anything, by its own price or that of its CO2."""
    settings, fuel = study.settings, study.settings.fuels.get(name)
    price, emits = (
        bool(fuel and getattr(fuel, key)) or ("fuels", name, key) in study.series
        for key in ("price", "co2_t_per_mwh")
    )
    return price or (
        emits and (settings.co2_price > 0 or ("settings", "", "co2_price") in study.series)
    )


def unknown_fuels(study: Study, table: str, burns: Bools, *others: str) -> Iterator[Problem]:
    """`others` are further names that the table takes, to be suggested as well."""
    records = study.tables[table]
    known = {*study.settings.fuels, *(name for of, name, _ in study.series if of == "fuels")}
    for row, fuel in enumerate(records.texts["fuel"]):
        if fuel and burns[row] and fuel not in known:
            advice = suggest(fuel, known.union(others))
            if not advice.startswith("Did"):
                advice = f"Add it under [fuels], as in {fuel} = {{ price = 20 }}."
                advice += "".join(f" Or write {other}." for other in others)
            yield records.problem(row, "fuel", f"The fuel '{fuel}' has no price.", advice)


def fuel_warnings(study: Study) -> Iterator[str]:
    """Of the listed fuels that plants name."""
    in_use = set(plant_fuels(study).values())
    for name, fuel in (item for item in study.settings.fuels.items() if item[0] in in_use):
        is_priced = "price" in fuel.model_fields_set or ("fuels", name, "price") in study.series
        if has_price(study, name) and not is_priced:
            yield f"The fuel '{name}' has no price, and costs only its CO2. If so, give it 0."
        if fuel.co2_t_per_mwh > _MOST_CO2_T_PER_MWH:
            yield (
                f"The fuel '{name}' emits {fuel.co2_t_per_mwh:g} t of CO2 per MWh, more than any "
                "real one. Gas has 0.2 and lignite 0.4: check that it is not in kg."
            )
