"""Which forms a folder holds, and which set each file belongs to. Forms may be mixed."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.base.files import visible_files
from autolex.corpus.findings import Findings, set_named, set_within
from autolex.corpus.folders import is_audio
from autolex.corpus.sources import beside, kaldi, lhotse, lists
from autolex.corpus.sources.lhotse_recipes import read_recipe
from autolex.corpus.sources.tiers import drop_stray_tiers


def read_sources(path: Path, found: Findings) -> None:
    if found.options.lhotse_recipe:
        read_recipe(found.options.lhotse_recipe, path, found)
    elif path.is_dir():
        _read_corpus_folder(path, found)
        drop_stray_tiers(found)
        lists.set_aside_other_tables(found)
    else:
        _read_file(path, found)


def _read_file(path: Path, found: Findings) -> None:
    """The name of a file that is the whole corpus says nothing about sets."""
    if path.name == "wav.scp":
        kaldi.read_folder(path.parent, found, None)
    elif lhotse.is_manifest(path):
        lhotse.read_manifests([path], found)
        found.entries[:] = [replace(entry, set=None) for entry in found.entries]
    elif is_audio(path) or beside.is_transcript(path):
        beside.read_one(path, found)
    elif lists.is_list(path):
        lists.read_list(path, found, certain=True)
    else:
        raise AutolexError(f"{path}: not a folder, an audio file, a transcript, a list or a manifest")


def _read_corpus_folder(root: Path, found: Findings) -> None:
    parts: dict[Path, list[Path]] = defaultdict(list)
    for file in visible_files(root):
        top, *below = file.relative_to(root).parts
        parts[root / top if below and set_named(top) else root].append(file)
    rest = parts.pop(root, [])
    unread = []
    sets = {folder: set_named(folder.name) for folder in parts}
    if "train" in sets.values():
        unread = rest
        parts[root] = [f for f in rest if f.parent == root and not is_audio(f) and not beside.is_transcript(f)]
    else:
        for folder, name in sets.items():
            found.note(folder, f"by its name this folder is the {name} set; if it is a speaker's, rename it")
        parts[root] = rest
    selective = [_read_tables(folder, files, found, sets.get(folder)) for folder, files in parts.items()]
    for folder, files in parts.items():
        beside.read_folder(folder, files, found, sets.get(folder), any(selective))
    if sets or any(entry.set for entry in found.entries):
        homes = {folder.resolve(): name for folder, name in sets.items()}
        for index, entry in enumerate(found.entries):
            if entry.set is None:  # a list above the sets' folders leaves the audio in its set
                home = next((homes[above] for above in entry.audio.resolve().parents if above in homes), "train")
                found.entries[index] = replace(entry, set=home)
    unread = [f for f in unread if (f.resolve() not in found.claimed if is_audio(f) else f.name == "wav.scp")]
    if names := dict.fromkeys(file.relative_to(root).parts[0] for file in unread if file not in parts[root]):
        found.lose(root, f"beside a train folder, only dev and test are read, and not {some(names)}")


def _read_tables(top: Path, files: list[Path], found: Findings, set: str | None) -> bool:
    """Read the Kaldi folders, manifests and lists. Returns whether lists were passed over on purpose."""
    selective = False
    folders: dict[Path, list[Path]] = defaultdict(list)
    for file in files:
        folders[file.parent].append(file)
    kaldi_folders = [file.parent for file in files if file.name == "wav.scp"]
    for folder, inside in folders.items():
        if any(above in kaldi_folders for above in folder.parents):  # Kaldi's split folders repeat their parent
            continue
        first = len(found.entries)
        below = folder.relative_to(top).parts
        if folder in kaldi_folders:
            named = set_within(folder.name) if below else None
            if named and not set_named(folder.name) and "train" not in {set_within(f.name) for f in kaldi_folders}:
                found.note(folder, f"by its name this folder is the {named} set; if it is not meant so, rename it")
            kaldi.read_folder(folder, found, named)
        elif manifests := list(filter(lhotse.is_manifest, inside)):
            lhotse.read_manifests(manifests, found)
        else:
            selective |= lists.read_lists(list(filter(lists.is_list, inside)), found)
        for index, entry in enumerate(found.entries[first:], first):
            own = set if set in ("dev", "test") else entry.set or set
            found.entries[index] = replace(entry, set=own, speaker=entry.speaker or "".join(below[:1]))
    return selective
