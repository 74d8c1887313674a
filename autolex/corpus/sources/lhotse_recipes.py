"""Running one of Lhotse's recipes, and undoing what some of them do to a corpus."""

import contextlib
import importlib
import inspect
import pkgutil
import sys
from collections.abc import Callable, Iterator
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from autolex.base.errors import AutolexError, OptionNeeded, some
from autolex.base.files import read_rows
from autolex.corpus.findings import Findings, set_within
from autolex.corpus.scratch import new_folder
from autolex.corpus.sources.lhotse import Row, read_part, sets_of

Parts = dict[tuple[str, ...], tuple[Any, Any]]  # the keys that lead to a pair of manifests → that pair
_AISHELL_TEXT = "data_aishell/transcript/aishell_transcript_v0.8.txt"


def read_recipe(wanted: str, corpus: Path, found: Findings) -> None:
    """Run Lhotse's ``prepare_<name>`` on the corpus. ``wanted`` is the name, or ``name:language``."""
    name, _, language = wanted.partition(":")
    key = name.lower().replace("-", "_")
    parts = _of_one_language(_prepared(key, corpus), wanted, language)
    if not any(len(supervisions) for _, supervisions in parts.values()):
        raise AutolexError(f"{corpus}: Lhotse's recipe {name} finds no transcribed utterance here")
    mend = _mender(key, corpus)
    for part, set in sets_of({part: " ".join(part) for part in parts}, corpus, found).items():
        recordings, supervisions = ([item.to_dict() for item in manifest] for manifest in parts[part])
        read_part(recordings, list(map(mend, supervisions)), corpus, set, found)


def _prepared(name: str, corpus: Path) -> Parts:
    prepare = _recipe(name)
    parameters = inspect.signature(prepare).parameters
    needed = [key for key, p in list(parameters.items())[1:] if p.default is p.empty and key != "output_dir"]
    if needed := [key for key in needed if parameters[key].kind is not inspect.Parameter.VAR_KEYWORD]:
        raise AutolexError(
            f"--lhotse-recipe {name} also needs {some(needed)}; run lhotse prepare, and give its manifests instead"
        )
    folder = corpus.absolute()
    options = dict[str, object]({"output_dir": new_folder()} if "output_dir" in parameters else {})
    if name == "mls":  # it wants the folder above a language's, and looks for Opus files unless told otherwise
        options["opus"] = next(folder.glob("**/*.opus"), None) is not None
        if (folder / "metainfo.txt").exists():
            raise AutolexError(f"{corpus}: Lhotse's recipe mls takes the folder that holds this one")
    try:
        with contextlib.redirect_stdout(sys.stderr):
            return dict(_parts(prepare(folder, **options), ()))
    except Exception as error:  # recipes report a wrong folder with whatever they meet first
        cause = "it finds no audio" if isinstance(error, StopIteration) else f"{type(error).__name__}: {error}"
        raise AutolexError(f"{corpus}: Lhotse's recipe {name} failed: {cause}") from error


def _of_one_language(parts: Parts, wanted: str, language: str) -> Parts:
    """Some recipes return each language's sets. Parts that are nested for another reason all have one language."""
    groups = dict.fromkeys(part[0] for part in parts if len(part) > 1 and not set_within(part[0]))
    spoken = {supervision.language for _, supervisions in parts.values() for supervision in supervisions}
    if language and language not in groups:
        raise AutolexError(f"--lhotse-recipe {wanted}: the languages here are: {some(groups, 20) or 'only one'}")
    if not language and len(groups) > 1 and len(spoken) > 1:
        advice = f"choose one, as in --lhotse-recipe {wanted}:{next(iter(groups))}"
        raise OptionNeeded(f"--lhotse-recipe {wanted}: there are several languages, {some(groups, 20)}; {advice}")
    return {part: manifests for part, manifests in parts.items() if not language or part[0] == language}


def _mender(name: str, corpus: Path) -> Callable[[Row], Row]:
    if name == "aishell":  # it takes the blanks out
        texts = {id: " ".join(words) for _, (id, *words) in read_rows(corpus / _AISHELL_TEXT)}
        return lambda row: {**row, "text": texts.get(row["id"], row["text"])}
    if name == "ljspeech":  # it has the numerals in its text, and names no speaker
        return lambda row: {**row, "text": row.get("custom", {}).get("normalized_text", row["text"]), "speaker": "LJ"}
    if name == "fleurs":  # its speakers are the numbers of the prompts, so the voices are to be found
        return lambda row: {**row, "speaker": None}
    return lambda row: row


def _recipe(wanted: str) -> Callable[..., Any]:
    package = importlib.import_module("lhotse.recipes")
    known = {key.removeprefix("prepare_"): value for key, value in vars(package).items() if key.startswith("prepare_")}
    modules = [module.name for module in pkgutil.iter_modules(package.__path__)]
    if wanted not in known and wanted in modules:  # not all recipes are exported
        known[wanted] = getattr(importlib.import_module(f"lhotse.recipes.{wanted}"), f"prepare_{wanted}", None)
    if not known.get(wanted):
        close = get_close_matches(wanted, [key for key in known if known[key]])
        advice = f"did you mean {some(close)}?" if close else "lhotse prepare --help lists them"
        raise AutolexError(f"--lhotse-recipe: Lhotse has no recipe {wanted!r}; {advice}")
    return known[wanted]


def _parts(result: Any, name: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], tuple[Any, Any]]]:
    """Recipes return a pair of manifests, or such pairs by part, or by language and part."""
    if isinstance(result, tuple | list):
        result = {type(manifest).__name__.removesuffix("Set").lower() + "s": manifest for manifest in result}
    if isinstance(result, dict) and {"recordings", "supervisions"} <= result.keys():
        yield name, (result["recordings"], result["supervisions"] or [])
    elif isinstance(result, dict):
        for key, value in result.items():
            yield from _parts(value, (*name, str(key)))
    elif type(result).__name__ == "CutSet":
        yield name, result.decompose()[:2]
