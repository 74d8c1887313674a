"""Running the recipes with this Python, from a checkout or an installation."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.installation import ROOT

SWITCHES = ("--allow-commands", "--keep-case")  # the options that take no value
_REPLACED = ("data", "exp", "RESULTS.md")  # in a work folder


def train(corpus: str | os.PathLike[str], out: str | os.PathLike[str], **options: object) -> Path:
    """Run the custom recipe, and return the folder of the best model.

    The options are those of ``autolex train``: ``systems="grapheme_gmm", stop_stage=3``.
    """
    arguments = [argument for name, value in options.items() if (argument := _argument(name, value))]
    command = recipe_command("custom", Path(out), [f"--corpus={os.fspath(corpus)}", *arguments])
    error = "the recipe failed"
    with subprocess.Popen(
        command, env=environment(), stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as run:
        for line in run.stderr or ():
            sys.stderr.write(line)
            if line.startswith("error: "):
                error = line.removeprefix("error: ").strip()
    if run.returncode:
        raise AutolexError(error)
    return Path(out) / "exp" / "best"


def _argument(name: str, value: object) -> str | None:
    option = f"--{name.replace('_', '-')}"
    if isinstance(value, bool) and option in SWITCHES:
        return option if value else None
    return None if value is None else f"{option}={str(value).lower() if isinstance(value, bool) else value}"


def recipe_command(name: str, out: Path | None, arguments: Sequence[str]) -> list[str]:
    """Without ``out``, the arguments must only ask for help: a recipe would write into its own folder."""
    bash = shutil.which("bash")
    if bash is None:
        raise AutolexError("training needs bash, which is not installed; on Windows, use WSL")
    if any(argument.partition("=")[0] == "--work-dir" for argument in arguments):
        raise AutolexError("--work-dir is not an option here: OUT is the work folder")
    if out and not (any(out.glob("log/prepare_*.log")) or (out / "data" / "corpus.json").exists()):
        for path in (out / name for name in _REPLACED if os.path.lexists(out / name)):
            raise AutolexError(f"{path}: not made by autolex, and training would replace it; name another folder")
    return [bash, str(ROOT / "egs" / name / "s5" / "run.sh"), *([f"--work-dir={out}"] if out else []), *arguments]


def environment() -> dict[str, str]:
    return {**os.environ, "AUTOLEX_PYTHON": sys.executable}
