"""Drawn fonts against FreeType and fontTools, and subsets against the fonts that they came from."""

import shutil
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from fonts import Design, make
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.ttLib import TTFont
from PIL import Image, ImageDraw, ImageFont

DEJAVU = Path("/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf")
LETTERS = "AVTo.é<8g@Ж"


@pytest.fixture(params=["ttf", "otf"])
def source(request, sources):
    """A font with TrueType outlines or with CFF ones, which has the letters."""
    path = sources / f"a.{request.param}"
    if request.param == "ttf":
        shutil.copy(DEJAVU, path)
    else:
        font = make(Design(glyphs=len(LETTERS) + 2, cff=True))
        for table in font["cmap"].tables:
            table.cmap = {ord(letter): f"g{number}" for number, letter in enumerate(" " + LETTERS, 1)}
        font.save(path)
    return path


class Drawn:
    def __init__(self, dist):
        self.tree = ElementTree.parse(dist / "a.fnt")
        self.pages = [np.array(Image.open(dist / it.get("file")).convert("RGBA")) for it in self.tree.iter("page")]
        self.base = int(self.tree.find("common").get("base"))
        self.glyphs = {chr(int(it.get("id"))): it for it in self.tree.iter("char")}

    def placed(self, letter, size):
        """A square of three ems with the glyph's origin one em from the left and two from the top."""
        keys = ("page", "x", "y", "width", "height", "xoffset", "yoffset")
        page, x, y, width, height, left, top = (int(self.glyphs[letter].get(key)) for key in keys)
        square = np.zeros((3 * size, 3 * size, 4))
        left, top = size + left, 2 * size - self.base + top
        square[top : top + height, left : left + width] = self.pages[page][y : y + height, x : x + width]
        return square


def by_freetype(source, letter, size):
    """The same square, at a size so large that hinting moves nothing that shows."""
    picture = Image.new("L", (3 * size, 3 * size))
    ImageDraw.Draw(picture).text((size, 2 * size), letter, 255, ImageFont.truetype(source, size), anchor="ls")
    return picture


def test_each_glyph_covers_what_freetype_covers(source, convert):
    drawn = Drawn(convert(f'Font(format: Bitmap, size: 32, characters: "{LETTERS}", max_size: 40)'))
    assert len(drawn.pages) > 1
    for letter in LETTERS:
        right = np.array(by_freetype(source, letter, 1024).reduce(32))
        assert np.abs(drawn.placed(letter, 32)[..., 3] - right).max() <= 16, letter
        advance = ImageFont.truetype(source, 1024).getlength(letter) / 32
        assert abs(int(drawn.glyphs[letter].get("xadvance")) - advance) <= 0.52, letter


@pytest.mark.parametrize("kind", ["Sdf", "Msdf"])
def test_a_field_gives_the_outline_at_sixteen_times_its_size(source, convert, kind):
    """It may be wrong only near the outline: Sdf rounds a corner off, and both fill a very narrow notch."""
    drawn = Drawn(convert(f'Font(format: {kind}, size: 32, characters: "{LETTERS}")'))
    for letter in LETTERS:
        channels = [Image.fromarray(it.astype(np.float32)) for it in drawn.placed(letter, 32).transpose(2, 0, 1)]
        channels = np.array([channel.resize((1536, 1536), Image.BILINEAR) for channel in channels])
        # As the shader of PixiJS reads it.
        inside = np.minimum(np.median(channels[:3], axis=0), channels[3]) > 127.5
        right = np.array(by_freetype(source, letter, 512)) > 127
        reach = 3 if kind == "Msdf" and letter in "AVT.<" else 8
        for y, x in np.argwhere(inside != right):
            around = right[y - reach : y + reach + 1, x - reach : x + reach + 1]
            assert around.any() and not around.all(), letter


def test_kerning_is_that_of_the_fonts_own_table(sources, convert):
    shutil.copy(DEJAVU, sources / "a.ttf")
    drawn = Drawn(convert("Font(format: Bitmap, size: 64)"))
    pairs = {(int(it.get("first")), int(it.get("second"))): int(it.get("amount")) for it in drawn.tree.iter("kerning")}
    font = TTFont(DEJAVU)
    names, table = font.getBestCmap(), font["kern"].kernTables[0].kernTable
    assert len(pairs) > 100
    for first in range(32, 127):
        for second in range(32, 127):
            right = table.get((names[first], names[second]), 0) * 64 / font["head"].unitsPerEm
            assert abs(pairs.get((first, second), 0) - right) <= 0.5, (chr(first), chr(second))


def outline(font, letter):
    glyphs = font.getGlyphSet()
    pen = DecomposingRecordingPen(glyphs)
    glyph = glyphs[font.getBestCmap()[ord(letter)]]
    glyph.draw(pen)
    return pen.value, glyph.width


def test_a_subset_has_its_letters_as_they_were_and_no_others(source, convert):
    ours, whole = TTFont(convert('Font(characters: "AVTo.Ж")') / "a.woff2"), TTFont(source)
    assert set(ours.getBestCmap()) == set(map(ord, " AVTo.Ж")) and len(ours.getGlyphOrder()) < 12
    assert all(outline(ours, letter) == outline(whole, letter) for letter in "AVTo.Ж")
    ours.flavor = None
    ours.save(unpacked := source.parents[1] / "subset")
    assert ImageFont.truetype(unpacked, 200).getlength("AVTo.") == ImageFont.truetype(source, 200).getlength("AVTo.")
