"""The annotator's loop: the commands of docs/annotating.md, and what ``update`` and ELAN's recogniser do."""

import io
import json
import re
import shlex
import subprocess
import xml.etree.ElementTree as ET
from types import SimpleNamespace

import pympi
import pytest

import autolex
from autolex.base.errors import AutolexError
from autolex.corpus.sets import SETS, read_transcripts
from tests.commands.recordings import record, sentences, voice
from tests.formats.test_documents import check_structure, lost
from tests.support import ROOT, SMALL, environment


def elan_file(path, said, seed, typed=True):
    """A line for each sentence, under a tier of references."""
    words = iter(record(path.with_suffix(".wav"), voice(seed), said, pause=0.8))
    path.with_suffix(".txt").unlink()
    document = pympi.Eaf()
    document.add_linguistic_type("same", "Symbolic_Association", timealignable=False)
    document.add_tier("ref@Ana", part="Ana")
    for name in ("tx@Ana", "ft@Ana"):
        document.add_tier(name, "same", "ref@Ana")
    for sentence in said:
        times = [next(words) for _ in sentence]
        start, end = round(1000 * times[0][1]) - 100, round(1000 * times[-1][2]) + 100
        document.add_annotation("ref@Ana", max(start, 0), end, "r")
        document.add_ref_annotation("ft@Ana", "ref@Ana", end - 50, "A translation.")
        document.add_ref_annotation("tx@Ana", "ref@Ana", end - 50, as_typed(sentence) if typed else "")
    document.to_file(str(path))


def as_typed(words):
    return " ".join(words).capitalize().replace("kid", "Kid") + "."


def lines_of(path, tier="tx@Ana"):
    return [row[2] for row in sorted(pympi.Eaf(str(path)).get_annotation_data_for_tier(tier))]


def sets_of(data):
    return {name: read_transcripts(data / name) for name in SETS}


def test_the_page_s_commands_go_round_the_loop(tmp_path, monkeypatch, command, caplog):
    monkeypatch.chdir(tmp_path)
    caplog.set_level("INFO", "autolex")
    for number in range(4):
        elan_file(tmp_path / f"transcribed/{number}.eaf", sentences(16, number), number)
    said = [*sentences(3, 9), ["sub", "disk"]]
    elan_file(tmp_path / "segmented/interview.eaf", said, 9, typed=False)
    record(tmp_path / "recordings/story.wav", voice(10), [["disk", "sub", "bad"]])
    (tmp_path / "project.etf").write_bytes((tmp_path / "transcribed/0.eaf").read_bytes())
    (tmp_path / "ELAN/extensions").mkdir(parents=True)
    quick = {"systems": "grapheme_gmm", "conf": SMALL, "nj": 1, "vocabulary": "closed"}

    page = (ROOT / "docs/annotating.md").read_text()
    for _, name, *arguments in map(shlex.split, re.findall(r"(?m)^autolex .*", page)):
        if name == "update":
            draft = lines_of(tmp_path / "drafts/interview.eaf")
            assert (
                draft[:3] == list(map(as_typed, said[:3]))
                and lost("segmented/interview.eaf", "drafts/interview.eaf") == []
            )
            with pytest.raises(AutolexError, match="no utterance can be used.*passed over: 5"):
                command(name, *arguments)
            text = (tmp_path / "drafts/interview.eaf").read_text().replace(f">{draft[3]}<", ">Sub Disk.<", 1)
            (tmp_path / "drafts/interview.eaf").write_text(">ok<".join(text.rsplit(f">{draft[0]}<", 1)))
        if name == "train":  # the command would become the recipe's process
            autolex.train(*arguments[:2], tier=arguments[3], **quick)
        else:
            command(name, *arguments)

    assert lines_of("better_drafts/story.eaf") == ["Disk sub bad."] != lines_of("drafts/story.eaf")
    check_structure("better_drafts/story.eaf")
    assert "passed over: 3" in caplog.text and "on held-out speech goes from" in caplog.text
    before, after = sets_of(tmp_path / "work/data"), sets_of(tmp_path / "model2/data")
    added = [words for id, words in after["train"].items() if id not in before["train"]]
    assert sorted(added) == sorted([said[0], said[3]]) and (after["dev"], after["test"]) == (
        before["dev"],
        before["test"],
    )
    with pytest.raises(AutolexError, match="has no transcript that the model has not learned"):
        command("update", "model2", "drafts", "model3")

    # The corpus grows, and is trained on without --tier.
    elan_file(tmp_path / "transcribed/00.eaf", sentences(9, 5), 5)
    autolex.train("transcribed", "work", stop_stage=1)
    grown = sets_of(tmp_path / "work/data")
    assert (grown["dev"], grown["test"]) == (before["dev"], before["test"]) and len(grown["train"]) == len(
        before["train"]
    ) + 9


@pytest.fixture
def more(tmp_path):
    for number in range(6):
        record(tmp_path / f"more/new{number % 2}/{number}.wav", voice(40 + number), [["disk", "bad", "sub"]])
    record(tmp_path / "more/new0/wrong.wav", voice(47), [["bad"]], written=[["dusk"] * 20])
    return tmp_path / "more"


def test_a_work_folder_s_network_goes_on_and_a_worse_model_is_told_of(exp, more, tmp_path, caplog, monkeypatch):
    heard = iter([lambda u: list(u.words), lambda u: []])
    monkeypatch.setattr(
        "autolex.api.updating.recognised",
        lambda _, plain, __: dict(zip((u.id for u in plain), map(next(heard), plain), strict=True)),
    )
    out = autolex.update(exp / "joint_dnn", more, tmp_path / "out", nj=1)
    assert (out / "network.npz").read_bytes() != (exp / "joint_dnn/network.npz").read_bytes()
    assert autolex.transcribe(out, more / "new0/0.wav")[0].text == "disk bad sub"
    assert (
        re.search("left out: .*wrong.wav", caplog.text)
        and "more errors than the old model; keep the old" in caplog.text
    )
    assert json.loads((out / "update.json").read_text())["after"]["wer"] == 100


def test_a_packed_model_learns_the_words_and_says_that_nothing_was_measured(exp, more, tmp_path, caplog):
    packed = autolex.pack(exp / "joint_gmm", tmp_path / "model.zip")
    out = autolex.update(packed, more, tmp_path / "out", nj=1)
    assert {"disk", "sub"} <= set(autolex.transcribe(out, more / "new0/0.wav")[0].text.split())
    assert (out / "gmm.npz").read_bytes() == (
        exp / "joint_gmm/gmm.npz"
    ).read_bytes() and "is not measured" in caplog.text


def call_of(**parameters):
    """As ELAN writes it, with every parameter, set or not."""
    root = ET.Element("PARAM")
    for name, value in {
        "InvocationContext": "autolex 2026",
        "segments": "",
        "speakers": "unknown",
        **parameters,
    }.items():
        ET.SubElement(root, "param", name=name).text = str(value)
    return ET.tostring(root, "utf-8")


def columns(path):
    [tier] = ET.parse(path).getroot()
    return tier.get("columns").split(), [(span.get("start"), *(v.text or "" for v in span)) for span in tier]


def test_elan_runs_the_installed_command_and_reads_progress_a_result_and_tiers(exp, tmp_path, command):
    record(tmp_path / "a & b.wav", voice(3), [["bad", "kid"], ["ski"]], pause=1)
    (tmp_path / "ext ensions").mkdir()
    for _ in range(2):
        command("elan", exp / "best", tmp_path / "ext ensions")
    folder = tmp_path / "ext ensions/autolex"
    run = ET.parse(folder / "autolex.cmdi").find(".//{*}recognizer").get("runLinux").split()
    call = call_of(source=tmp_path / "a & b.wav", draft=tmp_path / "out.xml")
    result = subprocess.run(
        run, cwd=folder, input=call, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment()
    )
    *progress, last = result.stdout.decode().splitlines()
    shares = [int(match[1]) for line in progress if (match := re.fullmatch(r"PROGRESS: (\d+)% \w+", line))]
    assert last == "RESULT: DONE." and len(shares) > 1 and shares == sorted(shares) and shares[-1] < 100
    names, [(_, text, guess)] = columns(tmp_path / "out.xml")
    assert names == ["utterances", "utterances_(autolex_guess)"] and text == guess == "Bad kid ski."


def test_elan_s_selected_tier_is_drafted_and_a_failure_is_told(exp, tmp_path, command, monkeypatch, capsys):
    truth = record(tmp_path / "a.wav", voice(3), [["bad", "kid"], ["ski"]], pause=1)
    start, end = truth[2][1] - 0.2, truth[2][2] + 0.2
    (tmp_path / "in.xml").write_text(
        f'<TIER columns="x">\n\t<span start="{start:.3f}" end="{end:.3f}"><v>a & <b</v></span>\n</TIER>'
    )

    def serve(source):
        call = call_of(source=source, segments=tmp_path / "in.xml", draft=tmp_path / "out.xml")
        monkeypatch.setattr("sys.stdin", SimpleNamespace(buffer=io.BytesIO(call)))
        command("elan", "--serve", exp / "best")

    serve(tmp_path / "a.wav")
    assert columns(tmp_path / "out.xml")[1] == [(f"{start:.3f}", "Ski.", "Ski.")]
    with pytest.raises(AutolexError):
        serve(tmp_path / "gone.wav")
    assert re.search(r"ERROR: .*gone.wav.*\nRESULT: FAILED.\n$", capsys.readouterr().out)


def test_a_folder_of_another_recogniser_is_left_alone(exp, tmp_path, command):
    (tmp_path / "autolex").mkdir()
    (tmp_path / "autolex/mine.txt").write_text("mine")
    with pytest.raises(AutolexError, match="not autolex's"):
        command("elan", exp / "best", tmp_path)
