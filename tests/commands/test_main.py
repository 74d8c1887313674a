import sys

import pytest

import autolex
from autolex.base.errors import AutolexError
from autolex.cli.main import COMMANDS
from autolex.cli.recipes import split_arguments
from tests.support import call, error_line, succeeded


def run(*arguments, cwd=None):
    return call(sys.executable, "-m", "autolex", *arguments, cwd=cwd)


@pytest.mark.parametrize("name", COMMANDS)
def test_help_has_an_example(name):
    text = succeeded(run(name, "--help")).stdout
    assert text.startswith(f"usage: autolex {name}") and f"autolex {name} " in text.lower().split("example")[-1]


def test_mistakes_get_one_line(tmp_path):
    assert "did you mean train" in error_line(run("trian"))
    assert "CORPUS OUT" in error_line(run("train", tmp_path))
    assert "unknown option --colour" in error_line(run("train", tmp_path, tmp_path.parent / "w", "--colour", "red"))
    assert "--language" in error_line(run("demo", "--language", "xx", cwd=tmp_path))


def test_options_of_a_recipe_may_stand_anywhere():
    arguments = ["--nj", "2", "in", "--allow-commands", "out", "--letters", "-", "--seed=1"]
    assert split_arguments(arguments) == (
        ["in", "out"],
        ["--nj", "2", "--allow-commands", "--letters", "-", "--seed=1"],
    )


def test_training_does_not_replace_a_data_folder_that_is_the_user_s(tmp_path):
    (tmp_path / "out" / "data").mkdir(parents=True)
    (tmp_path / "in").mkdir()
    with pytest.raises(AutolexError, match="data: not made by autolex"):
        autolex.train(tmp_path / "in", tmp_path / "out")
    with pytest.raises(AutolexError, match="unknown option --colour"):
        autolex.train(tmp_path / "in", tmp_path / "new", colour="red")


def test_every_public_name_is_there_and_none_is_imported_early():
    assert all(callable(getattr(autolex, name)) for name in autolex.__all__ if name != "__version__")
    assert sorted(sum(autolex._HOMES.values(), ["__version__"])) == sorted(autolex.__all__)
    code = "import sys, autolex; print([name for name in sys.modules if name.startswith(('numpy', 'autolex.'))])"
    assert succeeded(call(sys.executable, "-c", code)).stdout.strip() == "['autolex.base', 'autolex.base.installation']"
