"""ICC profiles of each kind, written from the ICC specification."""

import itertools
import struct

import numpy as np

WHITE = np.array([0.9642, 1.0, 0.8249])
# The XYZ of red, green and blue under D50, as columns.
SRGB = np.array([[0.43607, 0.38515, 0.14307], [0.22249, 0.71687, 0.06061], [0.01392, 0.09708, 0.71410]])
P3 = np.array([[0.51512, 0.29198, 0.15710], [0.24120, 0.69225, 0.06657], [-0.00105, 0.04189, 0.78407]])
ADOBE = np.array([[0.60974, 0.20528, 0.14919], [0.31111, 0.62567, 0.06322], [0.01947, 0.06087, 0.74457]])


def fixed(values: object) -> bytes:
    return np.round(np.ravel(values) * 65536).astype(">i4").tobytes()


def shares(values: object, size: int = 2) -> bytes:
    return np.round(np.clip(values, 0, 1) * (256**size - 1)).astype(f">u{size}").tobytes()


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def gamma(power: float) -> bytes:
    return padded(b"curv" + struct.pack(">IIH", 0, 1, round(power * 256)))


def table(values: object) -> bytes:
    return padded(b"curv" + struct.pack(">II", 0, len(values)) + shares(values))


def parametric(*numbers: float) -> bytes:
    return b"para" + struct.pack(">IHH", 0, [1, 3, 4, 5, 7].index(len(numbers)), 0) + fixed(numbers)


SRGB_CURVE = parametric(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)


def profile(space: bytes, tags: dict[bytes, bytes], connection: bytes = b"XYZ ", version: int = 2) -> bytes:
    tags = {**tags, b"wtpt": b"XYZ " + bytes(4) + fixed(WHITE)}
    index, body = b"", b""
    for name, data in tags.items():
        index += name + struct.pack(">II", 132 + 12 * len(tags) + len(body), len(data))
        body += padded(data)
    kind = b"prtr" if space == b"CMYK" else b"mntr"
    start = struct.pack(">IIB3x", 132 + len(index) + len(body), 0, version) + kind + space + connection
    header = start + bytes(12) + b"acsp" + bytes(28) + fixed(WHITE) + bytes(48)
    return header + struct.pack(">I", len(tags)) + index + body


def matrix(colorants: np.ndarray, curve: bytes, version: int = 2) -> bytes:
    tags = {}
    for letter, column in zip((b"r", b"g", b"b"), colorants.T, strict=True):
        tags[letter + b"XYZ"] = b"XYZ " + bytes(4) + fixed(column)
        tags[letter + b"TRC"] = curve
    return profile(b"RGB ", tags, version=version)


def grey(curve: bytes, connection: bytes = b"XYZ ") -> bytes:
    return profile(b"GRAY", {b"kTRC": curve}, connection)


def grid(channels: int, side: int) -> np.ndarray:
    """The XYZ at each point of a table, for a screen like Display P3 or for inks that never reach black."""
    points = np.array(list(itertools.product(np.linspace(0, 1, side), repeat=channels)))
    if channels == 4:
        return (0.02 + 0.98 * ((1 - 0.8 * points[:, :3]) * (1 - 0.9 * points[:, 3:])) ** 2) @ SRGB.T
    return points**2.2 @ P3.T


def lab(xyz: np.ndarray) -> np.ndarray:
    """CIELAB, with each channel from 0 to 1."""
    ratio = xyz / WHITE
    x, y, z = np.where(ratio > (6 / 29) ** 3, np.cbrt(ratio), ratio * 841 / 108 + 4 / 29).T
    return np.stack([(116 * y - 16) / 100, (500 * (x - y) + 128) / 255, (200 * (y - z) + 128) / 255], -1)


def lut(channels: int, size: int, connection: bytes, side: int = 9) -> bytes:
    """A profile with a `lut8` or a `lut16` tag, by the size of its numbers."""
    xyz = grid(channels, side)
    values = xyz * 32768 / 65535 if connection == b"XYZ " else lab(xyz) * (65280 / 65535 if size == 2 else 1)
    ramp = np.linspace(0, 1, 256 if size == 1 else 5)
    header = b"mft%d" % size + struct.pack(">IBBBx", 0, channels, 3, side) + fixed(np.eye(3))
    header += struct.pack(">HH", len(ramp), len(ramp)) if size == 2 else b""
    tag = header + shares(ramp**0.9, size) * channels + shares(values, size) + shares(ramp, size) * 3
    return profile(b"CMYK" if channels == 4 else b"RGB ", {b"A2B0": tag}, connection)


def lut_a_to_b(side: int = 9) -> bytes:
    """A version 4 profile whose `lutAToB` tag has all five parts."""
    linear = grid(3, side) @ np.linalg.inv(P3).T
    parts = [
        table([0, 1]) * 3,
        fixed(P3 * 0.498) + fixed(WHITE * 0.002),
        parametric(2.0) * 3,
        padded(bytes([side] * 3 + [0] * 13 + [2, 0, 0, 0]) + shares(np.abs(linear) ** 0.5)),
        parametric(1.1) * 3,
    ]
    starts = itertools.accumulate(map(len, parts[:-1]), initial=32)
    tag = b"mAB " + struct.pack(">IBBxx5I", 0, 3, 3, *starts) + b"".join(parts)
    return profile(b"RGB ", {b"A2B0": tag}, version=4)
