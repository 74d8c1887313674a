"""The commands that read a trained work folder, other than the report."""

import csv
import shutil

import pytest

from autolex.base.errors import AutolexError
from autolex.cli.commands import compare, export
from autolex.lang.lexicon import read_lexicon
from autolex.lang.pieces import is_piece
from tests.support import step, succeeded
from tests.synthetic import LEXICON


def cells(lines):
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def test_compare_takes_models_and_work_folders(work, capsys):
    assert compare.main([str(work), str(work / "exp/grapheme_gmm"), "--set", "dev"]) == 0
    header, _, *rows = cells(capsys.readouterr().out.splitlines()[:5])
    assert "Dev WER" in header and [row[0] for row in rows] == ["grapheme_gmm", "joint_gmm", "grapheme_gmm"]
    assert rows[2][-2:] == ["grapheme_gmm", "1.0000"]
    with pytest.raises(AutolexError, match="data: not a model"):
        compare.main([str(work / "data")])


def test_a_model_that_is_named_twice_is_one_seed(work, tmp_path, capsys):
    work = shutil.copytree(work, tmp_path / "work", symlinks=True)
    shutil.copytree(work / "exp/joint_gmm", work / "seeds/1/exp/joint_gmm")
    assert compare.main([str(work / "exp/joint_gmm"), str(work)]) == 0
    rows = cells(capsys.readouterr().out.partition("Over the seeds")[2].splitlines()[4:6])
    assert [(row[0], row[1], row[-2]) for row in rows] == [("joint_gmm", "2", ""), ("grapheme_gmm", "1", "joint_gmm")]


def test_compare_scores_outside_hypotheses_and_writes_csv(work, tmp_path, capsys):
    first, *rest = (work / "exp/grapheme_gmm/decode_test/ref.txt").read_text().splitlines()
    (tmp_path / "=mine").write_text("\n".join([f"{first} uh uh", *rest]))
    model = shutil.copytree(work, tmp_path / "work", symlinks=True) / "exp/grapheme_gmm"
    assert compare.main([str(model), str(tmp_path / "=mine"), "--format", "csv"]) == 0
    ours, theirs = csv.DictReader(capsys.readouterr().out.splitlines())
    assert (ours["seed"], theirs["experiment"], theirs["against"]) == ("0", "'=mine", "work/exp/grapheme_gmm")
    assert (theirs["errors"], theirs["insertions"], theirs["words"]) == ("2", "2", ours["words"])


def test_export_writes_all_three_and_replaces_nothing_unasked(work, tmp_path):
    model = work / "exp/joint_gmm"
    assert export.main([str(model), str(tmp_path)]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["dict", "lang", "mfa.dict"]
    words = read_lexicon(tmp_path / "mfa.dict").entries.keys()
    assert words == {*LEXICON, "</script><b>", "$(x)", "=1+1", "\\<eps>", "\\#0"}
    assert read_lexicon(tmp_path / "dict/lexicon.txt").entries.keys() == {*words, "<unk>"}
    in_graph = {line.split()[0] for line in (tmp_path / "lang/words.txt").read_text().splitlines()}
    assert words < in_graph and any(map(is_piece, in_graph))
    for name in ("lexicon.txt", "mine.txt"):
        (tmp_path / "dict" / name).write_text("mine")
    with pytest.raises(AutolexError, match="dict: already exists"):
        export.main([str(model), str(tmp_path), "--format", "kaldi"])
    export.main([str(model), str(tmp_path), "--format", "kaldi", "--overwrite"])
    assert (tmp_path / "dict/mine.txt").read_text() == "mine" != (tmp_path / "dict/lexicon.txt").read_text()


def test_a_user_s_folder_in_the_place_of_the_link_is_kept(work, tmp_path):
    copy = shutil.copytree(work, tmp_path / "work")  # which makes a folder of the link
    (copy / "exp/best/notes").write_text("mine")
    assert "earlier_best_1" in succeeded(step("score", copy, "grapheme_gmm")).stderr
    assert (copy / "earlier_best_1/notes").read_text() == "mine" and (copy / "exp/best").is_symlink()
