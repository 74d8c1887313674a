import json

import pytest
import soundfile

from autolex.corpus.sets import SETS, read_transcripts
from tests.corpus.forms import noise
from tests.support import error_line, recipe, succeeded

HEADER = "client_id\tpath\tsentence_id\tsentence\tup_votes\tdown_votes\tage\n"
NUMERALS = "一二三四五六七八九十"
TRAIN = [(speaker, f"第{NUMERALS[speaker]}天，下{NUMERALS[n]}场雨。") for speaker in range(3) for n in range(3)]
TRAIN[0] = (0, '"他用iPhone（手机）')  # the quote is never closed
DEV = [(3, "今天下雨")]
TEST = [(4, "明天不下雨。")]
FURTHER = [(5, "后天也下雨"), (5, "明天不下雨！"), (4, "天晴了")]


def download(folder, **lists):
    (folder / "clips").mkdir(parents=True)
    clips = [*TRAIN, *DEV, *TEST, *FURTHER]
    for number in range(len(clips)):
        soundfile.write(folder / "clips" / f"common_voice_{number}.mp3", noise(1, 32000, number), 32000)
    for name, rows in lists.items():
        lines = [f"{str(row[0]) * 128}\tcommon_voice_{clips.index(row)}.mp3\t0\t{row[1]}\t2\t0\t\n" for row in rows]
        (folder / f"{name}.tsv").write_text(HEADER + "".join(lines))


def prepare(tmp_path, *options):
    return recipe(
        "common_voice", "--corpus", tmp_path / "cv", "--work-dir", tmp_path / "w", "--stop-stage", 1, *options
    )


def sentences(tmp_path):
    return [sorted(map(" ".join, read_transcripts(tmp_path / "w/data" / name).values())) for name in SETS]


def notes(tmp_path):
    return " ".join(json.loads((tmp_path / "w/data/corpus.json").read_text())["notes"])


@pytest.fixture
def release(tmp_path):
    folder = tmp_path / "cv" / "cv-corpus-17.0" / "zh-CN"
    download(folder, train=TRAIN, dev=DEV, test=TEST, validated=TRAIN + DEV + TEST + FURTHER, other=FURTHER)
    return folder


def test_the_lists_are_the_sets_and_a_missing_clip_is_a_loss(release, tmp_path):
    (release / "clips" / "common_voice_1.mp3").unlink()
    succeeded(prepare(tmp_path))
    train, dev, test = sentences(tmp_path)
    assert (len(train), dev, test) == (8, ["今 天 下 雨"], ["明 天 不 下 雨"])
    assert "他 用 iphone 手 机" in train
    assert list(read_transcripts(tmp_path / "w/data/dev")) == [f"dev-{'3' * 16}-common_voice_9"]
    [problem] = (tmp_path / "w/data/problems.txt").read_text().splitlines()
    assert problem.startswith("lost") and "common_voice_1.mp3" in problem


def test_the_validated_clips_keep_clear_of_the_test_s_speakers_and_sentences(release, tmp_path):
    succeeded(prepare(tmp_path, "--train-list", "validated", "--max-clips", 8))
    train = read_transcripts(tmp_path / "w/data/train")
    assert sorted(id[6] for id in train) == list("00011225")
    assert list("后天也下雨") in train.values() and "--max-clips 8" in notes(tmp_path)


def test_a_language_with_empty_lists_has_its_sets_held_out(tmp_path):
    download(tmp_path / "cv", train=[], dev=[], validated=TRAIN)
    succeeded(prepare(tmp_path))
    sets = sentences(tmp_path)
    assert all(sets) and sum(map(len, sets)) == len(TRAIN) and "validated.tsv" in notes(tmp_path)


def test_a_download_that_is_unclear_or_damaged_is_named(release, tmp_path):
    (release.with_name("th") / "clips").mkdir(parents=True)
    assert "zh-CN; choose with --language" in error_line(prepare(tmp_path))
    assert "has no language cy" in error_line(prepare(tmp_path, "--language", "cy"))
    assert "th/validated.tsv: is missing" in error_line(prepare(tmp_path, "--language", "th"))
    (release / "dev.tsv").write_text("path\ttext\n")
    assert "dev.tsv: not a list" in error_line(prepare(tmp_path, "--language", "zh-CN"))
