"""Layered files, against what psd-tools and pyora read from them."""

import io
import zipfile

import numpy as np
import pyora
import pytest
from PIL import Image
from psd_tools import PSDImage
from psd_tools.constants import Compression


def noise(seed, mode="RGBA"):
    samples = np.random.default_rng(seed).integers(0, 256, (21, 37, 4), np.uint8)
    samples[5:9] = samples[5, 0]
    return Image.fromarray(samples).convert(mode)


def pixels(picture):
    return np.array(picture.convert("RGBA")).astype(int)


def assert_alike(ours, right):
    """Translucent colour is stored over white, and readers round differently as they take that off."""
    assert np.array_equal(ours[..., 3], right[..., 3])
    assert np.abs((ours - right)[..., :3] * right[..., 3:]).max() < 255


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L"])
@pytest.mark.parametrize("compression", list(Compression))
def test_a_flat_document_in_any_packing(sources, convert, mode, compression):
    stored = Image.alpha_composite(Image.new("RGBA", (37, 21), "white"), noise(1))
    stored.putalpha(noise(1).getchannel("A"))
    PSDImage.frompil(stored.convert(mode), compression).save(sources / "a.psd")
    right = PSDImage.open(sources / "a.psd").topil()
    assert_alike(pixels(Image.open(convert("Image()") / "a.png")), pixels(right))


def test_a_document_of_layers_gives_its_stored_picture(sources, convert):
    document = PSDImage.new("RGBA", (50, 30))
    document.create_pixel_layer(noise(1), top=2, left=3)
    document.create_pixel_layer(noise(2), top=8, left=10, opacity=128)
    document.save(sources / "a.psd")
    ours = pixels(Image.open(convert("Image()") / "a.png"))
    right = pixels(PSDImage.open(sources / "a.psd").topil())
    assert len(np.unique(ours)) > 200
    assert_alike(ours, right)


def test_open_raster(sources, convert):
    project = pyora.Project.new(50, 30)
    project.add_layer(noise(1), "under", offsets=(3, 2))
    project.add_layer(noise(2), "over", offsets=(10, 8), opacity=0.5)
    project.save(str(sources / "a.ora"))
    right = pixels(pyora.Project.load(str(sources / "a.ora")).get_image_data(use_original=True))
    ours = pixels(Image.open(convert("Image()") / "a.png"))
    assert np.array_equal(ours * ours[..., 3:], right * right[..., 3:])


def test_krita(sources, convert):
    noise(1, "RGB").save(merged := io.BytesIO(), "PNG")
    with zipfile.ZipFile(sources / "a.kra", "w") as archive:
        archive.writestr("mimetype", "application/x-krita")
        archive.writestr("maindoc.xml", "<DOC/>", zipfile.ZIP_DEFLATED)
        archive.writestr("mergedimage.png", merged.getvalue(), zipfile.ZIP_DEFLATED)
    assert np.array_equal(pixels(Image.open(convert("Image()") / "a.png")), pixels(noise(1, "RGB")))
