"""Small fonts made from nothing. Run it to write tests/fixtures/blocks.ttf again."""

from dataclasses import dataclass
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.basePen import AbstractPen
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from fontTools.ttLib.tables._g_l_y_f import flagOverlapSimple


@dataclass
class Design:
    """What a made font is like."""

    glyphs: int = 3
    cff: bool = False
    overlaps: bool = False


def draw(pen: AbstractPen, number: int) -> None:
    """A box with a curved top, of a size that depends on the glyph's number."""
    right, top = 300 + number % 400, 500 + number * 7 % 200
    pen.moveTo((50, 0))
    pen.lineTo((50, top))
    pen.qCurveTo((right // 2, top + 90), (right, top))
    pen.lineTo((right, 0))
    pen.closePath()


def add_truetype_outlines(builder: FontBuilder, names: list[str], overlaps: bool) -> None:
    glyphs = {}
    for number, name in enumerate(names):
        pen = TTGlyphPen(glyphs)
        if number == 2:
            pen.addComponent(names[1], (1, 0, 0, 1, 0, 40))
        else:
            draw(pen, number)
        glyphs[name] = pen.glyph()
    if overlaps:
        glyphs[names[1]].flags[0] |= flagOverlapSimple
    builder.setupGlyf(glyphs)


def add_cff_outlines(builder: FontBuilder, names: list[str]) -> None:
    strings = {}
    for number, name in enumerate(names):
        pen = T2CharStringPen(800, None)
        draw(pen, number)
        strings[name] = pen.getCharString()
    builder.setupCFF("Blocks-LightItalic", {}, strings, {})


def make(design: Design) -> TTFont:
    """The light italic of the family "Blöcks", with glyphs from `A` on."""
    names = [".notdef", *(f"g{number}" for number in range(1, design.glyphs))]
    builder = FontBuilder(1000, isTTF=not design.cff)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(dict(enumerate(names[1:], ord("A"))))
    if design.cff:
        add_cff_outlines(builder, names)
    else:
        add_truetype_outlines(builder, names, design.overlaps)
    builder.setupHorizontalMetrics(dict.fromkeys(names, (800, 50)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Blöcks Light", "styleName": "Italic", "typographicFamily": "Blöcks"})
    builder.setupOS2(usWeightClass=300, fsSelection=1)
    builder.setupPost(keepGlyphNames=False)
    builder.updateHead(created=3_600_000_000, modified=3_600_000_000, macStyle=2)
    builder.font.recalcTimestamp = False
    return builder.font


if __name__ == "__main__":
    make(Design()).save(Path(__file__).parents[1] / "fixtures/blocks.ttf")
