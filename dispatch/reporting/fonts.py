"""Fonts for the names in figures, and a warning where this computer has none."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from dispatch.reporting.charts import Figure, Heatmap
from dispatch.reporting.page import Report
from dispatch.wording import listing

USUAL_FAMILY = "DejaVu Sans"
"""It comes with matplotlib."""
_USUAL_LETTERS = frozenset(map(chr, range(0x250))).union("–−…‘’“”„€σ")  # noqa: RUF001
"""Latin and the reports' own signs, for which no font need be opened."""


@dataclass(frozen=True)
class Fonts:
    families: tuple[str, ...]
    """Each letter is drawn in the first of them that has it."""
    missing: frozenset[str]
    """The letters that none of them has."""


def with_font_warning(report: Report) -> Report:
    """Add a warning that lists any names which the report's figures cannot show."""
    names: dict[str, None] = {}
    for figure in report.figures():
        missing = fonts_for(figure).missing
        names |= {f"'{text}'": None for text in _texts(figure) if not missing.isdisjoint(text)}
    if not names:
        return report
    warning = (
        f"The figures show boxes in {listing(list(names))}, since no font on this computer has all "
        "of the letters. Install a font for that script, such as one of the free Noto Sans fonts, "
        "and run again; or use Latin letters. The tables are not affected."
    )
    return replace(report, warnings=list(dict.fromkeys([*report.warnings, warning])))


def _texts(figure: Figure) -> Iterator[str]:
    """Yield every text in the figure that may hold a planner's own words."""
    for panel in figure.panels:
        yield from (panel.title, panel.unit, panel.axis.label, *panel.axis.names)
        if isinstance(panel, Heatmap):
            yield from (*panel.rows, panel.row_label)
        else:
            yield from (series.label for series in panel.series)


def fonts_for(figure: Figure) -> Fonts:
    """Choose the usual font, and then whichever installed ones add the most missing letters."""
    unusual = frozenset("".join(_texts(figure))) - _USUAL_LETTERS
    letters = frozenset(c for c in unusual if not c.isspace() and unicodedata.category(c) != "Cf")
    if not letters:
        return Fonts((USUAL_FAMILY,), letters)
    from matplotlib import font_manager  # slow to import, and Latin needs none of it

    usual = font_manager.findfont(font_manager.FontProperties(family=[USUAL_FAMILY]))
    families, missing = [USUAL_FAMILY], letters - _read_font(usual, letters).letters
    fonts = [_read_font(path, missing) for path in _installed_fonts()] if missing else []
    while fonts and missing:
        best = max(fonts, key=lambda font: (len(missing & font.letters), font.is_plain))
        if missing.isdisjoint(best.letters):
            break
        families.append(_family_of(best.path))
        missing -= best.letters
    return Fonts(tuple(families), missing)


@dataclass(frozen=True)
class _Font:
    path: str
    letters: frozenset[str] = frozenset()
    """The wanted letters that the font has."""
    is_plain: bool = False
    """Neither bold, italic nor of fixed width."""


def _installed_fonts() -> list[str]:
    """List the fonts afresh: matplotlib's cache misses any installed since its first run."""
    from matplotlib import font_manager

    return sorted(font_manager.findSystemFonts())


@lru_cache(maxsize=10_000)
def _read_font(path: str, wanted: frozenset[str]) -> _Font:
    """Find which wanted letters a font has. An unreadable or placeholder font has none."""
    from matplotlib import font_manager, ft2font

    try:
        font = ft2font.FT2Font(path)
        entry = font_manager.ttfFontProperty(font)
    except (OSError, RuntimeError, ValueError):
        return _Font(path)
    if "lastresort" in entry.name.replace(" ", "").lower():
        return _Font(path)
    is_plain = entry.weight == 400 and entry.style == "normal" and "Mono" not in entry.name
    letters = frozenset(letter for letter in wanted if font.get_char_index(ord(letter)))
    return _Font(path, letters, is_plain)


@cache
def _family_of(path: str) -> str:
    """Register the file as a family of its own, so that this very file draws titles too."""
    from matplotlib.font_manager import FontEntry, fontManager

    for weight in ("normal", "bold"):
        fontManager.ttflist.append(FontEntry(path, name=path, weight=weight, size="scalable"))
    return path
