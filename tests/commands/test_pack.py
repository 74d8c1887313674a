import json
import shutil
import zipfile

import pytest

import autolex
from autolex.base.errors import AutolexError
from tests.support import STORED


@pytest.fixture(scope="module")
def packed(exp, tmp_path_factory):
    return autolex.pack(exp / "joint_dnn", tmp_path_factory.mktemp("packed") / "my model.zip")


def test_it_has_no_transcripts_and_nothing_for_training(packed, exp, corpus, tmp_path, command):
    with zipfile.ZipFile(packed) as archive:
        names, text = archive.namelist(), b"".join(map(archive.read, archive.namelist())).decode("latin-1")
    assert not {"speakers.npz", "mismatched.txt", "skipped.txt"} & set(names)
    said = [line.partition(" ")[2] for line in (exp / "joint_dnn/decode_test/ref.txt").read_text().splitlines()]
    assert said and not any(sentence in text for sentence in said) and "test0" not in text
    command("pack", packed, tmp_path / "again.zip")
    assert (tmp_path / "again.zip").read_bytes() == packed.read_bytes()


def test_every_command_opens_it_and_gives_what_the_folder_does(packed, exp, corpus, tmp_path, command):
    folder, test = exp / "joint_dnn", corpus / "test"
    assert autolex.transcribe(packed, test, nj=1, nbest=2) == autolex.transcribe(folder, test, nj=1, nbest=2)
    assert autolex.align(packed, test, nj=1) == autolex.align(folder, test, nj=1)
    assert command("pronounce", packed, "skid").out == command("pronounce", folder, "skid").out
    exports = [autolex.export(own, tmp_path / own.name, formats="mfa")[0].read_text() for own in (packed, folder)]
    assert exports[0] == exports[1]
    command("adapt", packed, corpus / "train/train0", tmp_path / "adapted", "--nj", 1)
    assert autolex.transcribe(tmp_path / "adapted", test / "test0/u0.wav", nj=1)[0].text
    first, second = (line.split("|") for line in autolex.compare([folder, packed]).splitlines()[2:4])
    assert first[2:-3] == second[2:-3] and "my model.zip" in second[1] and second[-2].strip() == "1.0000"
    page = autolex.write_report(packed, nj=1)
    assert page == packed.with_name("report.html") and '"word":"dusk"' in page.read_text()


@pytest.mark.parametrize("version", range(1, 5))
def test_a_model_of_an_earlier_format_is_packed_in_the_present_one(version, tmp_path):
    packed = autolex.pack(STORED / f"format{version}", tmp_path / "model.zip")
    assert autolex.transcribe(packed, STORED / "ski_dab_bad_dusk.wav", nj=1)[0].text == "ski dab bad dusk"


def test_it_overwrites_nothing(exp, tmp_path):
    (tmp_path / "mine.zip").write_text("mine")
    with pytest.raises(AutolexError, match="mine.zip: already there"):
        autolex.pack(exp / "best", tmp_path / "mine.zip")
    assert (tmp_path / "mine.zip").read_text() == "mine"


def test_a_failed_model_stays_marked(exp, tmp_path, caplog):
    model = shutil.copytree(exp / "joint_gmm", tmp_path / "model")
    path = model / "decode_dev/wer.json"
    path.write_text(path.read_text().replace('"failure": null', '"failure": "it hears nothing"'))
    autolex.pronounce(autolex.pack(model, tmp_path / "model.zip"), "bad")
    assert f"training has failed for {tmp_path / 'model.zip'}: it hears nothing" in caplog.text


@pytest.mark.parametrize("left", [None, "joint_gmm", ""], ids=["nothing", "its target's name", "an empty file"])
def test_a_work_folder_that_has_lost_its_link_still_has_a_best_model(exp, left, tmp_path):
    work = shutil.copytree(exp.parent, tmp_path / "work", symlinks=True)
    expected = autolex.pack(work, tmp_path / "before.zip").read_bytes()
    (work / "exp/best").unlink()
    if left is not None:
        (work / "exp/best").write_text(left)
    for number, name in enumerate([work, work / "exp/best"]):
        assert autolex.pack(name, tmp_path / f"{number}.zip").read_bytes() == expected
    assert (exp / "best").resolve().name in autolex.compare(work / "exp/best")


def test_a_model_folder_that_was_zipped_by_hand_opens(exp, tmp_path):
    shutil.make_archive(tmp_path / "one", "zip", exp, "joint_gmm")
    assert autolex.pronounce(tmp_path / "one.zip", "skid") == autolex.pronounce(exp / "joint_gmm", "skid")
    shutil.make_archive(tmp_path / "all", "zip", exp.parent, "exp")
    with pytest.raises(AutolexError, match="all.zip: holds .* models; unzip it"):
        autolex.pronounce(tmp_path / "all.zip", "skid")


def rezipped(packed, out, changes):
    with zipfile.ZipFile(packed) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in {**{name: old.read(name) for name in old.namelist()}, **changes}.items():
            if content is not None:
                new.writestr(name, content)
    return out


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"model.json": None}, "bad.zip: not a model"),
        ({"network.onnx": None}, "bad.zip/network.onnx: cannot be read"),
        ({"gmm.npz": b"text"}, "bad.zip/gmm.npz: missing or damaged"),
        ({"zeros": bytes(2**28)}, "bad.zip: would unpack to 25. MB"),
    ],
    ids=["header", "graph", "arrays", "size"],
)
def test_a_fault_is_named_by_the_zip_file(packed, changes, fault, tmp_path):
    with pytest.raises(AutolexError, match=fault):
        autolex.pronounce(rezipped(packed, tmp_path / "bad.zip", changes), "bad")


def test_a_file_that_is_cut_short_or_is_no_zip_is_named(packed, corpus, tmp_path):
    (tmp_path / "cut.zip").write_bytes(packed.read_bytes()[:-3000])
    for path in (tmp_path / "cut.zip", corpus / "test/test0/u0.wav"):
        with pytest.raises(AutolexError, match=f"{path.name}: not a model folder, and not a zip file"):
            autolex.pronounce(path, "bad")


def test_no_file_is_unpacked_outside_the_temporary_folder(packed, tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    autolex.pronounce(rezipped(packed, tmp_path / "a.zip", {"../../escaped": b"x"}), "bad")
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["a.zip", "temporary"]


def test_the_k2_export_of_a_network_has_the_network_s_states(exp, tmp_path, command):
    command("export", exp / "joint_dnn", tmp_path, "--format", "k2")
    states = [json.loads((exp / name / "model.json").read_text())["states"] for name in ("joint_dnn", "joint_gmm")]
    assert len((tmp_path / "lang/pdfs.txt").read_text().splitlines()) - 1 == states[0] != states[1]
