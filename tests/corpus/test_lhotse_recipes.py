"""Lhotse's own recipes, on tiny corpora in their layouts."""

import pytest
import soundfile

from autolex.base.errors import AutolexError
from autolex.corpus.reader import ReaderOptions, read_corpus
from tests.corpus.forms import noise

SETS = ("train", "dev", "test")


def write(path, content=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    if content is None:
        soundfile.write(path, noise(1, 16000), 16000)
    else:
        path.write_text(content)


def read(folder, name):
    segments = read_corpus(folder, ReaderOptions(lhotse_recipe=name)).segments["train"]
    return [(segment.speaker, segment.words) for segment in segments]


def test_ljspeech_keeps_its_spoken_text_and_its_one_speaker(tmp_path):
    write(tmp_path / "metadata.csv", "a|No. 1|Number one\nb|Go|Go\n")
    for name in "ab":
        write(tmp_path / f"wavs/{name}.wav")
    assert read(tmp_path, "ljspeech") == [("LJ", ("number", "one")), ("LJ", ("go",))]


def test_aishell_keeps_its_words(tmp_path):
    write(tmp_path / "data_aishell/transcript/aishell_transcript_v0.8.txt", "".join(f"{s} 今天 下雨\n" for s in SETS))
    for name in SETS:
        write(tmp_path / f"data_aishell/wav/{name}/S1/{name}.wav")
    assert read(tmp_path, "aishell") == [("S1", ("今天", "下雨"))]


def test_mls_is_read_from_flac_files_and_one_language_is_chosen(tmp_path):
    for language, word in (("polish", "tak"), ("dutch", "ja")):
        write(tmp_path / f"mls_{language}/metainfo.txt", "7 | F | train\n")
        for number, name in enumerate(SETS):
            write(tmp_path / f"mls_{language}/{name}/audio/7/1/7_1_{number}.flac")
            write(tmp_path / f"mls_{language}/{name}/transcripts.txt", f"7_1_{number}\t{word}\n")
    assert read(tmp_path, "mls:dutch") == [("7", ("ja",))]
    with pytest.raises(AutolexError, match="several languages"):
        read(tmp_path, "mls")


def test_the_languages_of_fleurs_are_not_pooled(tmp_path):
    for language in ("cy_gb", "mi_nz"):
        for name in SETS:
            write(tmp_path / f"{language}/{name}/{name}.wav")
            write(tmp_path / f"metadata/{language}/{name}.tsv", f"1\t{name}.wav\tX\t{language[:2]}\tx\t16000\tMALE\n")
    with pytest.raises(AutolexError, match="several languages, cy_gb, mi_nz; .*fleurs:cy_gb"):
        read(tmp_path, "fleurs")
    assert [words for _, words in read(tmp_path, "fleurs:mi_nz")] == [("mi",)]
