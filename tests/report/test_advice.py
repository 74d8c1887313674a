import json
from types import SimpleNamespace

import pytest

from autolex.formats.kaldi import write_text_table
from autolex.report.advice import advice_section, next_steps
from autolex.report.breakdown import Breakdown
from autolex.report.results import Counts


def scored(folder, errors, new=0, minutes=600, pretrained="", failure=None):
    """Each speaker says 20 utterances of ten words, with so many errors in each."""
    rows = [{"id": f"{name}{n}", "speaker": name, "recording_id": f"r{n % 2}"} for name in errors for n in range(20)]
    manifests = {
        "dev/supervisions": rows,
        "train/supervisions": [{"duration": 60 * minutes}],
    }
    for name, own in manifests.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / f"{name}.jsonl.gz").write_text("\n".join(map(json.dumps, own)))
    write_text_table(folder / "decode_dev/ref.txt", {row["id"]: ["a"] * 10 for row in rows})
    write_text_table(folder / "decode_dev/hyp.txt", {row["id"]: ["a"] * (10 - errors[row["speaker"]]) for row in rows})
    wer = {"by_frequency": {"never": [new, 2 * new]}, "pretrained": pretrained, "extra_text": False, "lm": "ngram"}
    counts = {"dev": Counts.read(folder / "decode_dev", by_characters=False)}
    result = SimpleNamespace(folder=folder, wer={"dev": wer}, counts=counts, failure=failure, rate="WER")
    return result, Breakdown.of(result, "dev", folder)


@pytest.mark.parametrize(
    ("case", "command"),
    [
        ({"errors": {"a": 4, "b": 4}}, "--pretrained default"),
        ({"errors": {"a": 4, "b": 4}, "pretrained": "some"}, "suggest WORK recordings"),
        ({"errors": {"a": 4, "b": 4}, "minutes": 10}, "suggest WORK recordings"),
        ({"errors": {"a": 4, "b": 4}, "new": 120}, "--extra-text"),
        ({"errors": {"a": 1, "b": 6}}, "suggest WORK their_recordings"),
        ({"errors": {"a": 9, "b": 9}, "failure": "it is near chance"}, "validate"),
    ],
)
def test_the_first_step_follows_from_where_the_errors_are(tmp_path, case, command):
    assert command in next_steps(*scored(tmp_path, **case), tmp_path)[0].commands[0]


def test_errors_are_counted_by_speaker_and_recording_and_a_name_stays_text(tmp_path):
    result, dev = scored(tmp_path, {"a": 1, "<b>": 6}, new=14)
    assert [(name, own.errors) for name, own in dev.speakers.items()] == [("<b>", 120), ("a", 20)]
    assert {name: own.wer for name, own in dev.recordings.items()} == {"r0": 35, "r1": 35}
    text = "\n".join(advice_section(result, tmp_path))
    assert "14 of its 140 errors (10%)" in text and "more of \\<b\\>" in text and "<b>" not in text
