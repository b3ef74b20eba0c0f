"""Names in any script are drawn with an installed font, or else the planner is told."""

import json

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen

from dispatch.reporting import fonts
from dispatch.reporting.charts import Axis, Figure, Plot, Series
from dispatch.reporting.drawing import draw
from tests.studies import unit, write_study

NAME, THAI = "华能", "โรง"


def write_font(path, letters):
    """A font that draws each of these letters as a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs = {".notdef": TTGlyphPen(None).glyph(), "triangle": pen.glyph()}
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap(dict.fromkeys(map(ord, letters), "triangle"))
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": path.stem, "styleName": "Regular"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return str(path)


@pytest.fixture
def installed(monkeypatch):
    """The paths of the fonts that this computer seems to have."""
    paths = []
    monkeypatch.setattr(fonts, "_installed_fonts", lambda: paths)
    return paths


def figure_of(*names):
    plot = Plot(Axis.of_rows(names), "MW", [Series("", 1.0, style="stack")], title=names[0])
    return Figure("names", "", [plot])


def test_installed_fonts_fill_in_for_each_script(installed, tmp_path, caplog):
    figure = figure_of(NAME, THAI, "Jena")
    boxes = draw(figure)
    assert fonts.fonts_for(figure).missing == {*NAME, *THAI}

    (tmp_path / "broken.ttf").write_bytes(b"no font")
    installed += [
        str(tmp_path / "broken.ttf"),
        write_font(tmp_path / "LastResort.ttf", NAME + THAI),
    ]
    installed += [write_font(tmp_path / "Han.ttf", NAME), write_font(tmp_path / "Thai.ttf", THAI)]
    assert fonts.fonts_for(figure) == fonts.Fonts(("DejaVu Sans", *installed[:1:-1]), frozenset())
    assert draw(figure) != boxes
    assert caplog.text == ""


def test_the_usual_fonts_scripts_start_no_search(monkeypatch):
    monkeypatch.delattr(fonts, "_installed_fonts")
    assert not fonts.fonts_for(figure_of("Ζάκυνθος", "Кострома")).missing
    monkeypatch.delattr(fonts, "_read_font")
    assert not fonts.fonts_for(figure_of("Bełchatów – Jänschwalde, €")).missing


@pytest.mark.parametrize("has_font", [False, True])
def test_names_that_cannot_be_drawn_are_told_once_in_each_place(cli, installed, tmp_path, has_font):
    installed += [write_font(tmp_path / "Han.ttf", NAME)] if has_font else []
    study = write_study(tmp_path, thermal=[unit(NAME, 300, 10), unit("Jena", 300, 20)])
    status, terminal = cli("schedule", study, "--out", "out")
    page = (tmp_path / "out" / "report.html").read_text("utf-8").replace("&#39;", "'")
    warnings = " ".join(json.loads((tmp_path / "out" / "summary.json").read_text())["warnings"])
    assert status == 0
    for text in (terminal, page, warnings):
        assert text.count(f"The figures show boxes in '{NAME}', since") == (not has_font)
        assert text.count("Install a font") == (not has_font)


def test_without_figures_no_font_is_missed(cli, installed, tmp_path):
    study = write_study(tmp_path, thermal=[unit(NAME, 600, 10)])
    status, terminal = cli("schedule", study, "--out", "out", "--no-report")
    assert status == 0
    assert "boxes" not in terminal + (tmp_path / "out" / "summary.json").read_text()
