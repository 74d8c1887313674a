"""Phone and video files, which FFmpeg's encoders make here."""

import gc
from fractions import Fraction

import av
import numpy as np
import psutil
import pytest
import scipy.signal

import autolex
from autolex.base.errors import AutolexError
from autolex.corpus.audio import audio_info, read_samples

KINDS = {
    "a.m4a": ("aac", 44100, "ipod"),
    "b.m4a": ("alac", 44100, "ipod"),
    "a.mp4": ("aac", 48000, "mp4"),
    "a.mov": ("pcm_s16le", 48000, "mov"),
    "a.3gp": ("aac", 16000, "3gp"),
    "a.webm": ("libopus", 48000, "webm"),
    "a.mkv": ("flac", 22050, "matroska"),
    "a.aac": ("aac", 44100, "adts"),
    "a.wma": ("wmav2", 44100, "asf"),
    "a.avi": ("pcm_s16le", 16000, "avi"),
    "a.caf": ("pcm_s16le", 16000, "caf"),
    "a.mpg": ("mp2", 44100, "mpeg"),
    "a.mts": ("ac3", 48000, "mpegts"),
    "renamed.wav": ("aac", 44100, "mp4"),
}


def sweep(rate, seconds=6):
    return (0.4 * scipy.signal.chirp(np.arange(seconds * rate) / rate, 200, seconds, 3000)).astype(np.float32)


def encode(
    path, codec="aac", rate=44100, format="mp4", picture=False, late=0, sound=True, samples=None, bits=96000, pace=1
):
    samples = sweep(rate) if samples is None else samples.astype(np.float32)
    with av.open(str(path), "w", format=format) as out:
        video = out.add_stream("mpeg4", 5) if picture else None
        audio = out.add_stream(codec, rate, layout="stereo") if sound else None
        if audio:
            audio.bit_rate = bits
        if video:
            video.width = video.height = 32
            for number in range(35):
                frame = av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), "rgb24")
                frame.pts = number
                out.mux(video.encode(frame))
            out.mux(video.encode())
        if audio:
            for start in range(0, len(samples), 1000):
                frame = av.AudioFrame.from_ndarray(np.tile(samples[start : start + 1000], (2, 1)), "fltp", "stereo")
                frame.sample_rate, frame.time_base = rate, Fraction(1, rate)
                frame.pts = round(pace * start + late * rate)
                out.mux(audio.encode(frame))
            out.mux(audio.encode())
    return path


def best_match(samples, reference):
    """The seconds into the reference at which the samples lie, and how alike they are there."""
    products = scipy.signal.correlate(reference, samples, "valid")
    at = products.argmax()
    return at / 8000, np.corrcoef(samples, reference[at : at + len(samples)])[0, 1]


@pytest.mark.parametrize("codec", ["pcm_s16le", "pcm_s32le", "pcm_f32le", "pcm_f64le", "pcm_u8", "alac"])
def test_each_sample_format_keeps_its_scale(tmp_path, codec):
    samples = read_samples(encode(tmp_path / "a.mov", codec, 16000, "mov"), 16000)
    np.testing.assert_allclose(samples, sweep(16000), atol=0.01 if codec == "pcm_u8" else 1e-4)


def test_every_excerpt_of_an_mpeg_stream_is_read(tmp_path):
    path = encode(tmp_path / "a.mpg", "mp2", 44100, "mpeg", samples=sweep(44100, 20), bits=224000)
    assert {len(read_samples(path, 8000, start, 0.5)) for start in np.arange(0.6, 19, 0.23)} == {4000}


def test_a_file_whose_timestamps_lag_has_one_clock(tmp_path):
    path = encode(tmp_path / "a.mkv", "pcm_s16le", 16000, "matroska", samples=sweep(16000, 20), pace=0.99)
    whole = read_samples(path, 8000)
    assert abs(len(whole) / 8000 - 19.8) < 0.04
    assert abs(best_match(read_samples(path, 8000, 19, 0.3), whole)[0] - 19) < 0.04


def test_the_default_sound_track_is_read(tmp_path):
    with av.open(str(tmp_path / "a.mkv"), "w") as out:
        streams = [out.add_stream("pcm_s16le", 8000, layout="mono") for _ in range(2)]
        streams[1].disposition = av.stream.Disposition.default
        for stream, level in zip(streams, (1000, 8192), strict=True):
            frame = av.AudioFrame.from_ndarray(np.full((1, 8000), level, np.int16), "s16", "mono")
            frame.sample_rate, frame.pts = 8000, 0
            out.mux(stream.encode(frame))
    assert set(read_samples(tmp_path / "a.mkv", 8000)) == {0.25}


def test_reading_many_files_leaves_no_threads_behind(tmp_path):
    path = encode(tmp_path / "a.mp4", samples=sweep(44100, 1))
    gc.disable()
    try:
        before = psutil.Process().num_threads()
        for _ in range(30):
            read_samples(path, 8000)
        assert psutil.Process().num_threads() < before + 10
    finally:
        gc.enable()


@pytest.mark.parametrize("name", KINDS)
def test_the_sound_comes_back_whole_and_in_parts(tmp_path, name):
    path = encode(tmp_path / name, *KINDS[name])
    info, whole = audio_info(path), read_samples(path, 8000)
    assert (info.sampling_rate, info.channels) == (KINDS[name][1], 2)
    assert info.duration == pytest.approx(6, abs=0.1) and len(whole) == pytest.approx(8000 * info.duration, abs=2)
    at, alike = best_match(whole[16000:24000], sweep(8000))
    assert at == pytest.approx(2, abs=0.06) and alike > 0.8  # some formats do not say how late their encoder starts
    for start in (0.2, 1.234, 4.5):
        part = read_samples(path, 8000, start, 1.0)
        at, alike = best_match(part, whole)
        assert len(part) == 8000 and at == pytest.approx(start, abs=0.002) and alike > 0.8


@pytest.mark.parametrize("format", ["mp4", "matroska"])
def test_sound_that_starts_after_the_picture_keeps_the_pictures_clock(tmp_path, format):
    path = encode(tmp_path / "late.mp4", format=format, picture=True, late=1)
    assert audio_info(path).duration == pytest.approx(7, abs=0.1)
    assert not read_samples(path, 8000, 0.1, 0.7).any()
    assert best_match(read_samples(path, 8000, 3, 1), sweep(8000))[0] == pytest.approx(2, abs=0.005)


def test_faults_are_named(tmp_path):
    encode(tmp_path / "mute.mp4", picture=True, sound=False)
    (tmp_path / "cut.m4a").write_bytes(encode(tmp_path / "whole.m4a").read_bytes()[:20000])
    (tmp_path / "list.mp4").write_text("ffconcat version 1.0\nfile whole.m4a\n")
    for name, cause in {"mute.mp4": "no sound track", "cut.m4a": "cut short", "list.mp4": "cannot be read"}.items():
        with pytest.raises(AutolexError, match=f"{name}.*{cause}"):
            audio_info(tmp_path / name)


def test_a_corpus_may_mix_them_and_prefers_sound_to_its_video(tmp_path):
    for name in ("one.M4A", "two.mp4", "two.m4a", "three.mp4"):
        encode(tmp_path / name, picture=name.endswith("4")).with_suffix(".txt").write_text("up it goes")
    found = autolex.validate(tmp_path)
    assert found.ok and found.total.utterances == 3
    assert [(p.file.name, p.cause) for p in found.problems] == [("two.mp4", "two.m4a is read in its place")]
