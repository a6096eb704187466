"""WOFF2 files, read by fontTools."""

from collections.abc import Callable
from pathlib import Path

import pytest
from fonts import Design, make
from fontTools.pens.recordingPen import RecordingPen
from fontTools.ttLib import TTFont
from fontTools.ttLib.tables._g_l_y_f import flagOverlapSimple

Convert = Callable[[str], Path]


def outlines(font: TTFont) -> dict[str, list[object]]:
    drawn = {}
    for name, glyph in font.getGlyphSet().items():
        pen = RecordingPen()
        glyph.draw(pen)
        drawn[name] = pen.value
    return drawn


def assert_same_font(ours: TTFont, source: TTFont) -> None:
    assert ours.flavor == "woff2" and sorted(ours.keys()) == sorted(source.keys())
    for tag in set(source.reader.keys()) - {"glyf", "loca", "head"}:
        assert ours.reader[tag] == source.reader[tag], tag
    assert outlines(ours) == outlines(source)


def is_transformed(font: TTFont) -> bool:
    return font.reader.tables["glyf"].transformed


@pytest.mark.parametrize("cff", [False, True])
@pytest.mark.parametrize("flavor", [None, "woff"])
def test_a_font_keeps_every_table_and_outline(sources: Path, convert: Convert, cff: bool, flavor: str | None) -> None:
    font = make(Design(glyphs=200, cff=cff))
    font.flavor = flavor
    font.save(source := sources / "a.font")
    written = convert("Font(format: Woff2)") / "a.woff2"
    assert_same_font(TTFont(written), TTFont(source))
    assert written.stat().st_size < source.stat().st_size
    assert cff or is_transformed(TTFont(written))


def test_a_woff2_source_is_kept_as_it_is(sources: Path, convert: Convert) -> None:
    font = make(Design())
    font.flavor = "woff2"
    font.save(source := sources / "a.woff2")
    assert (convert("Font()") / "a.woff2").read_bytes() == source.read_bytes()


def test_the_mark_of_overlapping_contours_survives(sources: Path, convert: Convert) -> None:
    make(Design(glyphs=20, overlaps=True)).save(sources / "a.ttf")
    ours = TTFont(convert("Font()") / "a.woff2")
    assert is_transformed(ours)
    assert_same_font(ours, TTFont(sources / "a.ttf"))
    simple = [name for name in ours.getGlyphOrder() if not ours["glyf"][name].isComposite()]
    assert [name for name in simple if ours["glyf"][name].flags[0] & flagOverlapSimple] == ["A"]


def test_outlines_that_would_outgrow_short_offsets_are_stored_as_they_are(sources: Path, convert: Convert) -> None:
    make(Design(glyphs=4420)).save(sources / "a.ttf")
    source = TTFont(sources / "a.ttf")
    offsets = source["loca"].locations
    padded = sum(-(-(end - start) // 4) * 4 for start, end in zip(offsets, offsets[1:], strict=False))
    assert source["head"].indexToLocFormat == 0 and padded > 0x20000
    ours = TTFont(convert("Font()") / "a.woff2")
    assert not is_transformed(ours)
    assert_same_font(ours, source)
