"""Where things stand: each plant at a bus, and each bus in a zone."""

from itertools import compress

import numpy as np

from dispatch.arrays import Bools, Ints
from dispatch.system.study import Study, plant_texts

BUSES, LINES = "buses", "lines"
BUS_LOAD = "load_mw"
"""The column of a bus's certain load."""


def has_grid(study: Study) -> bool:
    """A study with zones has, since each zone is a bus unless a table says otherwise."""
    return bool(study.tables[BUSES])


def bus_rows(study: Study, names: tuple[str, ...]) -> Ints:
    """An empty name is the first bus. It is allowed only where the bus makes no difference."""
    return _positions(names, study.tables[BUSES].names)


def zone_rows(study: Study, names: tuple[str, ...]) -> Ints:
    """An empty name is the first zone, as is any name in a study without zones."""
    return _positions(names, tuple(study.settings.zones))


def bus_zones(study: Study) -> Ints:
    return zone_rows(study, study.tables[BUSES].texts["zone"])


def plant_buses(study: Study) -> Ints:
    return bus_rows(study, tuple(plant_texts(study, "bus").values()))


def plant_zones(study: Study) -> Ints:
    buses = plant_buses(study)
    return bus_zones(study)[buses] if has_grid(study) else buses


def own_plants(study: Study) -> Bools:
    """Those in the zone that the study is seen from, or else all."""
    zones = plant_zones(study)
    return zones == zone_rows(study, (study.zone,)) if study.zone else np.ones(len(zones), bool)


def own_plant_names(study: Study) -> set[str]:
    return set(compress(plant_texts(study, "bus"), own_plants(study)))


def _positions(names: tuple[str, ...], known: tuple[str, ...]) -> Ints:
    position = {name: at for at, name in enumerate(known)}
    return np.array([position.get(name, 0) for name in names], dtype=np.int64)
