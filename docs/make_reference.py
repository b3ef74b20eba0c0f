"""Write reference.md from the lists that the product itself reads: python docs/make_reference.py"""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from dispatch.fleet.kinds import KINDS, TABLES
from dispatch.inputs.key_units import unit_text
from dispatch.inputs.schema import StudyFleet
from dispatch.system import settings
from dispatch.system.columns import REQUIRED, Column

SECTIONS: dict[str, type[BaseModel]] = {
    "At the top": settings.Settings,
    "`[fleet]`": StudyFleet,
    "`[fuels.<name>]`": settings.Fuel,
    "`[demand]`": settings.DemandSettings,
    "`[recourse]`": settings.RecourseSettings,
    "`[zones.<name>]`": settings.ZoneSettings,
    "`[estimator]`": settings.EstimatorSettings,
    **{f"`[{kind.key}]`": kind.section for kind in KINDS if kind.section},
    "`[commitment]`": settings.CommitmentSettings,
    '`[series."<header>"]`': settings.SeriesColumn,
}


def lines() -> Iterator[str]:
    yield "<!-- Written by make_reference.py. -->\n# Keys and columns\n"
    yield "[The study](study.md) says how these act, and [Files](files.md#settings) has the keys"
    yield 'of `[files."<name>"]`.\n\n## Study file'
    for title, model in SECTIONS.items():
        yield f"\n### {title}\n"
        if model is settings.ZoneSettings:
            yield "Any key of the two tables above, which give [the defaults](grid.md#zones)."
            continue
        yield "| Key | Default | Meaning |\n|---|---|---|"
        yield from (_key(*item) for item in model.model_fields.items() if item[1].description)
    yield "\n## Tables\n\nEUR stands for the study's currency. A column may also be given in"
    yield '[another unit](files.md#units). What is marked "format 2" is ignored in a study in'
    yield "[format 1](files.md#studies-in-format-1)."
    for name, kind in TABLES.items():
        yield f"\n### {name}\n\n| Column | Unit | If empty | May vary | Meaning |"
        yield "|---|---|---|---|---|"
        yield from map(_column, kind.columns)


def _key(name: str, field: FieldInfo) -> str:
    default = "" if field.default in (None, ()) else f"`{json.dumps(field.default, default=str)}`"
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    listed = f" One of {', '.join(f'`{choice}`' for choice in choices)}." if choices else ""
    default = "required" if field.is_required() else default
    return f"| `{name}` | {default} | {field.description}{listed} |"


def _column(column: Column) -> str:
    if column.default is REQUIRED:
        default = "required"
    elif isinstance(column.default, str) or math.isnan(column.default):
        default = ""
    elif column.kind == "flag":
        default = "true" if column.default else "false"
    else:
        default = f"{column.default:g}" if math.isfinite(column.default) else "no limit"
    name = f"`{column.name}`" + (f" (format {column.since})" if column.since > 1 else "")
    name += "".join(f", or `{alias}` (format 2)" for alias in column.aliases)
    cells = name, unit_text(column, "EUR"), default, "yes" if column.varies else "", column.meaning
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    Path(__file__).with_name("reference.md").write_text("\n".join(lines()) + "\n", "utf-8")
