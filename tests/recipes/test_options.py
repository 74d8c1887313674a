import re

import pytest

from tests.support import ROOT, call, error_line, recipe, succeeded

RECIPES = sorted(path.name for path in (ROOT / "egs").iterdir())


@pytest.mark.parametrize("script", ["run.sh", *(f"egs/{name}/s5/run.sh" for name in RECIPES)])
def test_help_lists_the_options_and_stages_from_any_folder(script, tmp_path):
    text = succeeded(call(ROOT / script, "--help", cwd=tmp_path)).stdout
    for option in (
        "stage",
        "stop-stage",
        "corpus",
        "work-dir",
        "systems",
        "lm",
        "adapt",
        "engine",
        "nj",
        "seed",
    ):
        assert f"  --{option} " in text
    assert "0  Obtain the corpus" in text and "Score, and write the table" in text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--colour", "red"], "unknown option --colour"),
        (["--root", "x"], "unknown option --root"),
        (["--nj"], "--nj needs a value"),
        (["--stage=x"], "not a whole number"),
        (["--stage", "50"], "nothing to run"),
        (["--systems", "aae_gmm nonsense"], "'nonsense'"),
        (["--paper", "unwritten"], "'unwritten'; choose from: takahashi"),
        (["--language", "tlh"], "'tlh'"),
        (["--lm", "absent.arpa"], "absent.arpa"),
        (["--extra-audio", "absent"], "absent is not a folder"),
        (["--extra-audio", ".", "--systems", "aae_dnn"], "--extra-audio needs"),
        (["--final-model", "grapheme_dnn"], "not among the systems"),
        (["--stage", "14"], "nothing to run"),
        (["--corpus", "absent"], "absent does not exist"),
        (["--corpus", "."], "inside the corpus"),
        (["--stage", "1"], "--stage 0"),
        (["--stage", "4"], "--stage 0"),
    ],
)
def test_bad_options_get_one_line_and_write_nothing(tmp_path, options, cause):
    assert cause in error_line(recipe("prompts", "--work-dir", "work", *options, cwd=tmp_path))
    assert not any(tmp_path.iterdir())


def test_a_missing_stage_is_named(tmp_path):
    (tmp_path / "data").mkdir()
    for file, stage in [("corpus.json", 2), ("fingerprint", 3)]:
        (tmp_path / "data" / file).touch()
        assert f"--stage {stage}" in error_line(recipe("an4", "--work-dir", tmp_path, "--stage", 4))


def test_the_custom_recipe_asks_for_its_corpus_and_its_lexicon(tmp_path):
    assert "phone_dnn needs an expert lexicon" in error_line(recipe("custom", "--systems", "phone_dnn"))
    assert "--corpus" in error_line(recipe("custom", "--work-dir", tmp_path))


def test_no_local_variable_hides_an_option():
    """In bash, the functions that its owner calls would read it in the option's place."""
    scripts = [*ROOT.glob("utils/*.sh"), *ROOT.glob("egs/*/s5/run.sh")]
    text = "".join(path.read_text() for path in scripts if path.name != "setup.sh")  # which is not sourced
    options = set(re.findall(r"^(\w+)=.*#: ", text, re.MULTILINE))
    declarations = re.findall(r"^ *local( .*)", text, re.MULTILINE)
    hidden = {name for line in declarations for name in re.findall(r" (\w+)(?=[= ]|$)", line)}
    assert {"letters", "seed"} <= options and "name" in hidden and not options & hidden
