"""MP3 and Ogg files, read by libsndfile, whose MP3 decoder is mpg123."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest
import soundfile

Convert = Callable[[str], Path]
MP3_RATES = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000]


def sweeps(rate: int, frames: int, channels: int) -> np.ndarray:
    """A rising tone in each channel, which matches itself at no other delay."""
    seconds = np.arange(frames)[:, None] / rate
    return 0.4 * np.sin(2 * np.pi * (300 + 170 * np.arange(channels) + 500 * seconds) * seconds)


def snr(ours: np.ndarray, wanted: np.ndarray) -> float:
    assert ours.shape == wanted.shape
    return 10 * np.log10(np.sum(wanted**2) / np.sum((ours - wanted) ** 2))


@pytest.mark.parametrize("bitrate", [32, 128, 320])
def test_an_mp3_starts_on_time_and_is_close_to_its_source(sources: Path, convert: Convert, bitrate: int) -> None:
    cases = {f"{rate}-{channels}": (rate, channels) for rate in MP3_RATES for channels in (1, 2)}
    for name, (rate, channels) in cases.items():
        soundfile.write(sources / f"{name}.wav", sweeps(rate, rate, channels), rate)
    dist = convert(f"Audio(format: Mp3, mp3_bitrate: {bitrate})")
    for name, (rate, channels) in cases.items():
        ours, our_rate = soundfile.read(dist / f"{name}.mp3", always_2d=True)
        assert our_rate == rate and snr(ours, sweeps(rate, rate, channels)) > (20 if bitrate == 32 else 40), name


def test_every_length_is_exact_in_both_formats(sources: Path, convert: Convert) -> None:
    lengths = [1, 94, 95, 575, 576, 577, 1151, 1152, 1153, 1247, 1248, 4096, 4097, 30001]
    cases = [(rate, frames) for rate in (8000, 22050, 44100) for frames in lengths]
    for rate, frames in cases:
        soundfile.write(sources / f"{rate}-{frames}.wav", sweeps(rate, frames, 2), rate)
    dist = convert("Audio(formats: [Ogg, Mp3])")
    for rate, frames in cases:
        read = [len(soundfile.read(dist / f"{rate}-{frames}.{extension}")[0]) for extension in ("ogg", "mp3")]
        assert read == [frames, frames], rate


@pytest.mark.parametrize(("rate", "channels", "fitted"), [(96000, 6, (48000, 2)), (22000, 1, (22050, 1))])
def test_a_sound_is_fitted_to_what_mp3_can_hold(
    sources: Path, convert: Convert, rate: int, channels: int, fitted: tuple[int, int]
) -> None:
    soundfile.write(sources / "a.wav", sweeps(rate, rate, channels), rate)
    ours, our_rate = soundfile.read(convert("Audio(format: Mp3)") / "a.mp3", always_2d=True)
    assert ours.shape == fitted and our_rate == fitted[0]


def test_bitrates_set_the_sizes(sources: Path, convert: Convert) -> None:
    noise = np.random.default_rng(1).normal(0, 0.02, (441000, 2))
    soundfile.write(sources / "a.wav", sweeps(44100, 441000, 2) + noise, 44100)
    settings = "channels: 1, mp3_bitrate: 96, mp3_rate: 48000, ogg_bitrate: 32, ogg_rate: 22050"
    dist = convert(f"Audio(formats: [Ogg, Mp3], {settings})")
    kbits = {path.suffix: path.stat().st_size * 8 / 10_000 for path in dist.glob("a.*")}
    assert 96 <= kbits[".mp3"] < 97 and 24 < kbits[".ogg"] < 40
