"""What ``train`` and ``demo`` share: both hand their options to a recipe, and become its process."""

import os
import re
import subprocess
import sys
from pathlib import Path

from autolex.api.recipes import SWITCHES, environment, recipe_command

_WITHOUT_VALUE = ("--help", *SWITCHES)


def split_arguments(argv: list[str]) -> tuple[list[str], list[str]]:
    """The positional arguments, and the recipe's options with their values."""
    positional = list[str]()
    options = list[str]()
    rest = iter(argv)
    for argument in rest:
        if argument == "--":
            positional += rest
        elif not argument.startswith("-"):
            positional.append(argument)
        else:
            options.append(argument)
            if argument.startswith("--") and "=" not in argument and argument not in _WITHOUT_VALUE:
                options += [value for value in [next(rest, None)] if value is not None]
    return positional, options


def asks_for_help(options: list[str]) -> bool:
    return "--help" in options or "-h" in options


def print_help(recipe: str, usage: str, description: str | None, example: str, hidden: tuple[str, ...]) -> None:
    """The recipe lists its own options, systems and stages. Those in ``hidden`` are the command's arguments."""
    command = recipe_command(recipe, None, ["--help"])
    text = subprocess.run(command, env=environment(), stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout
    options = re.sub(f"(?m)^  ({'|'.join(hidden)}) .*\n", "", text[text.index("Options:") :])
    print(f"usage: {usage}\n\n{(description or '').strip()}\n\n{options}\nexample:\n  {example}")


def become_recipe(recipe: str, out: Path, options: list[str]) -> int:
    """It does not return: signals reach the recipe itself, and the exit status is its own."""
    command = recipe_command(recipe, out, options)
    sys.stdout.flush()
    os.execve(command[0], command, environment())
