"""The plants whose output the weather sets, as far as series tell of them."""

from dispatch.system.profiles import Profile
from dispatch.system.siting import own_plant_names
from dispatch.system.study import Study, plant_tables

FORECAST, ACTUAL = "forecast_mw", "actual_mw"
"""The columns that mark a table of such plants."""


def dated_series(study: Study, column: str) -> dict[str, Profile]:
    """By the plant's name, in the fleet's order. A daily profile is no history, and is left out.

    A zone sees only its own plants.
    """
    own = own_plant_names(study)
    return {
        name: profile
        for records in plant_tables(study)
        for name in records.names
        if isinstance(profile := study.series.get((records.key, name, column)), Profile)
        and len(profile.values)
        and name in own
    }
