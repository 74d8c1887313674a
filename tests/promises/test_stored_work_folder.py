"""A work folder as the first release left it, without its logs and its audio. It is never made again."""

import shutil

import pytest

import autolex
from tests.support import STORED, error_line, recipe, succeeded, unpacked, wer_of

SYSTEMS = ("grapheme_gmm", "joint_gmm")


@pytest.fixture
def work(tmp_path):
    return unpacked("work1.tar.gz", tmp_path) / "work"


def test_it_transcribes_compares_reports_and_exports(work, tmp_path):
    assert autolex.transcribe(work, STORED / "ski_dab_bad_dusk.wav", nj=1)[0].text == "ski dab bad dusk"
    table = autolex.compare(work)
    assert table.count("0 / 11") == 2 and "outdated" not in table
    assert '"word":"dusk"' in autolex.write_report(work, minutes=0, nj=1).read_text()
    assert len(autolex.export(work, tmp_path / "out", formats=["kaldi", "mfa"])) == 2


def test_stage_11_decodes_it_as_before_and_changes_no_model(work):
    def files():
        names = ("decode_dev/hyp.txt", "decode_test/hyp.txt", "acoustic.npz", "model.json")
        return [(work / "exp" / system / name).read_bytes() for system in SYSTEMS for name in names]

    before = files()
    for folder in work.glob("exp/*_gmm/decode_*"):
        shutil.rmtree(folder)
    succeeded(recipe("custom", "--work-dir", work, "--stage", 11, "--systems", "joint_gmm"))
    assert files() == before and "| joint_gmm " in (work / "RESULTS.md").read_text()


def test_later_stages_train_on_from_its_models(work):
    succeeded(recipe("custom", "--work-dir", work, "--stage", 9, "--systems", "joint_dnn"))
    assert wer_of(work, "joint_dnn")["errors"] <= 1 and wer_of(work, "joint_dnn")["adapt"] == "fmllr"


def test_all_systems_do_not_include_those_that_its_release_lacked(work):
    """expert_gmm stands before phone_gmm in the table, so it would be missed first."""
    (work / "data" / "expert").mkdir()
    (work / "data" / "expert" / "lexiconp.txt").write_text("bad 1.0 b a d\n")
    shutil.copytree(work / "exp" / "grapheme_gmm", work / "exp" / "grapheme_dnn")
    options = ["--work-dir", work, "--stage", 11, "--systems"]
    assert "phone_gmm/model.json is missing" in error_line(recipe("custom", *options, "all"))
    assert "expert_gmm/model.json is missing" in error_line(recipe("custom", *options, "expert_gmm"))
