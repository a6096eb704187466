"""Sounds in and out, judged by libsndfile, which reads MP3, Vorbis and Opus with mpg123, libvorbis and libopus."""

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


# For each channel of a WAV, its place in a Vorbis or Opus stream.
VORBIS_PLACES = {3: [0, 2, 1], 5: [0, 2, 1, 3, 4], 6: [0, 2, 1, 5, 3, 4], 8: [0, 2, 1, 7, 5, 6, 3, 4]}


@pytest.mark.parametrize(
    ("container", "codec", "endian"),
    [
        *[("WAV", codec, "FILE") for codec in ("IMA_ADPCM", "MS_ADPCM", "ALAW", "ULAW")],
        *[("WAV", codec, "BIG") for codec in ("PCM_16", "PCM_24", "FLOAT")],
        *[("AIFF", codec, "FILE") for codec in ("PCM_S8", "PCM_U8", "PCM_24", "DOUBLE", "ALAW", "ULAW")],
        ("AIFF", "PCM_16", "LITTLE"),
        ("WAVEX", "ULAW", "FILE"),
        ("RF64", "PCM_24", "FILE"),
    ],
)
def test_an_editors_file_has_the_samples_that_libsndfile_reads(
    sources: Path, convert: Convert, container: str, codec: str, endian: str
) -> None:
    for channels in (1, 2):
        soundfile.write(sources / f"{channels}.snd", sweeps(22050, 9001, channels), 22050, codec, endian, container)
    dist = convert("Audio(format: Wav)")
    for channels in (1, 2):
        ours, theirs = (soundfile.read(it)[0] for it in (dist / f"{channels}.wav", sources / f"{channels}.snd"))
        # libsndfile keeps the padding of ADPCM's last block, whatever length the file states.
        assert 9001 <= len(ours) <= len(theirs)
        assert np.abs(ours - theirs[: len(ours)]).max() < 0.51 / 32768


@pytest.mark.parametrize(("codec", "most"), [("VORBIS", 1), ("OPUS", 32)])
def test_every_channel_of_an_ogg_is_what_libsndfile_reads(
    sources: Path, convert: Convert, codec: str, most: int
) -> None:
    counts = [1, 2, 3, 4, 5, 6, 8]
    for channels in counts:
        noise = np.random.default_rng(channels).normal(0, 0.05, (20001, channels))
        soundfile.write(sources / f"{channels}.ogg", sweeps(48000, 20001, channels) + noise, 48000, codec)
    dist = convert("Audio(format: Wav)")
    for channels in counts:
        ours, theirs = (
            soundfile.read(it, always_2d=True)[0] for it in (dist / f"{channels}.wav", sources / f"{channels}.ogg")
        )
        theirs = theirs[:, VORBIS_PLACES.get(channels, range(channels))]
        assert ours.shape == theirs.shape and np.abs(ours - theirs).max() <= most / 32768, channels
