import sys

import numpy as np
import pytest
import soundfile

from autolex.base.errors import AutolexError
from autolex.corpus import audio, limits
from autolex.corpus.audio import AudioInfo, audio_info, read_samples
from autolex.corpus.folders import find_audio
from tests.corpus.forms import noise
from tests.support import call, succeeded


def tone(rate, seconds=2.0):
    t = np.arange(round(seconds * rate)) / rate
    return 0.5 * np.sin(2 * np.pi * (300 + 100 * t) * t)


@pytest.mark.parametrize(
    ("name", "kind", "subtype", "error"),
    [
        ("a.wav", "WAV", "PCM_U8", 0.01),
        *(("a.wav", "WAV", subtype, 1e-4) for subtype in ("PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")),
        ("a.wav", "WAV", "ULAW", 0.02),
        ("a.WAV", "NIST", "PCM_16", 1e-4),
        ("a.flac", "FLAC", "PCM_16", 1e-4),
        ("a.ogg", "OGG", "VORBIS", 0.05),
        ("a.opus", "OGG", "OPUS", 0.05),
        ("a.mp3", "MP3", "MPEG_LAYER_III", 0.05),
    ],
)
def test_formats_whole_and_in_part(tmp_path, monkeypatch, name, kind, subtype, error):
    monkeypatch.setattr(audio, "_BLOCK", 5000)
    path, true = tmp_path / name, tone(16000, 3)
    soundfile.write(path, true, 16000, subtype, format=kind)
    whole = read_samples(path, 16000)
    assert audio_info(path) == AudioInfo(16000, 48000, 1) and whole.dtype == np.float32
    assert np.abs(whole - true)[500:-500].max() < error
    assert np.abs(read_samples(path, 16000, 2.25, 0.5) - whole[36000:44000]).max() < error / 5


@pytest.mark.parametrize(
    ("before", "after"), [(b"", b""), (b"ID3\3\0\0\0\0\1\0" + bytes(128), b"TAG" + bytes(125))], ids=["bare", "tagged"]
)
def test_an_mp3_of_varying_bit_rate_that_states_no_length_is_read_whole(tmp_path, before, after):
    path, true = tmp_path / "a.mp3", np.concatenate([noise(1, 16000) / 32768, np.zeros(160000), tone(16000)])
    soundfile.write(path, true, 16000)
    raw = path.read_bytes()
    path.write_bytes(before + raw[raw.index(raw[:2], 100) :] + after)  # without the frame that counts the others
    whole = read_samples(path, 16000)
    assert len(true) <= audio_info(path).num_samples == len(whole) < len(true) + 3000
    assert np.abs(read_samples(path, 16000, 12, 0.5) - whole[192000:200000]).max() < 0.01 < whole[192000:].std()


def test_part_of_a_file_that_cannot_seek(tmp_path):
    soundfile.write(tmp_path / "a.wav", tone(8000), 8000, "GSM610")
    whole = read_samples(tmp_path / "a.wav", 8000)
    assert np.array_equal(read_samples(tmp_path / "a.wav", 8000, 1, 0.5), whole[8000:12000])


def test_pcm_is_exact(tmp_path):
    soundfile.write(tmp_path / "a.wav", noise(), 8000)
    assert np.array_equal(read_samples(tmp_path / "a.wav", 8000, 0.1, 0.5) * 32768, noise()[800:4800])


@pytest.mark.parametrize("rate", [8000, 11025, 44100])
def test_other_rates_keep_their_times(tmp_path, monkeypatch, rate):
    monkeypatch.setattr(audio, "_BLOCK", 5000)
    soundfile.write(tmp_path / "a.wav", np.stack([tone(rate) * 1.5, tone(rate) / 2], axis=1), rate)
    samples = read_samples(tmp_path / "a.wav", 16000)
    assert len(samples) == 32000 and np.abs(samples - tone(16000))[200:-200].max() < 1e-3


@pytest.mark.parametrize("stated", [0, 1000, 1001, 10**6, 2**32 - 1])
def test_a_wrong_length_in_the_header(tmp_path, stated):
    path = tmp_path / "a.wav"
    soundfile.write(path, noise(), 8000)
    raw, length = path.read_bytes(), stated.to_bytes(4, "little")
    path.write_bytes(raw[:4] + length + raw[8:40] + length + raw[44:])
    assert np.array_equal(read_samples(path, 8000) * 32768, noise())


@pytest.mark.parametrize("tail", [b"LIST\x0c\0\0\0INFOISFT\0\0\0\0", b"id3 \4\0\0\0abcd", b"TAG" + bytes(125)])
def test_tags_after_the_samples_are_not_heard(tmp_path, tail):
    soundfile.write(tmp_path / "a.wav", noise(), 8000)
    (tmp_path / "a.wav").write_bytes((tmp_path / "a.wav").read_bytes() + tail)
    assert audio_info(tmp_path / "a.wav").num_samples == 8000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"words", "cannot be read as audio"),
        (b"\0\0\0\x20ftypM4A " + bytes(99), "cut short"),
        (b"NIST_1A\n   1024\nsample_coding -s26 pcm,embedded-shorten-v2.00\nend_head\n".ljust(2000), "sph2pipe"),
        (np.zeros(0), "no samples"),
        (np.array([0, np.nan]), "not numbers"),
    ],
    ids=range(6),
)
def test_unreadable_audio_is_named(tmp_path, content, cause):
    path = tmp_path / "bad.wav"
    path.write_bytes(content) if isinstance(content, bytes) else soundfile.write(path, content, 8000, "FLOAT")
    with pytest.raises(AutolexError, match=f"bad.wav.*{cause}"):
        read_samples(path, 8000)


def test_a_recording_past_the_limit(tmp_path):
    soundfile.write(tmp_path / "a.wav", np.zeros(limits.RECORDING_HOURS * 3600 + 1), 1)
    with pytest.raises(AutolexError, match="a.wav: longer than the limit"):
        audio_info(tmp_path / "a.wav")


def test_finding_audio(tmp_path):
    for name in ("b/x.WAV", "b/._x.wav", "__MACOSX/x.wav", "a.mp3", "a.txt", "odd.name"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    (tmp_path / "b" / "loop").symlink_to(tmp_path)
    found = find_audio([tmp_path, tmp_path / "a.mp3", tmp_path / "odd.name"])
    assert found == [tmp_path / "a.mp3", tmp_path / "b/x.WAV", tmp_path / "odd.name"]
    with pytest.raises(AutolexError, match="gone: no such"):
        find_audio([tmp_path / "gone"])


def test_reading_imports_neither_torch_nor_lhotse():
    code = "import sys, autolex.corpus.validation; print({'torch', 'lhotse'} & set(sys.modules))"
    assert succeeded(call(sys.executable, "-c", code)).stdout.strip() == "set()"
