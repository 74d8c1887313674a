"""Which forms a folder holds, and which set each file belongs to. Forms may be mixed."""

from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from autolex.corpus.findings import Findings, set_named
from autolex.corpus.folders import is_audio, visible_files
from autolex.corpus.sources import beside, kaldi, lhotse, lists
from autolex.errors import AutolexError, some


def read_sources(path: Path, found: Findings) -> None:
    if found.options.lhotse_recipe:
        lhotse.read_recipe(found.options.lhotse_recipe, path, found)
    elif path.is_dir():
        _read_corpus_folder(path, found)
    else:
        _read_file(path, found)


def _read_file(path: Path, found: Findings) -> None:
    if path.name == "wav.scp":
        kaldi.read_folder(path.parent, found)
    elif lhotse.is_manifest(path):
        lhotse.read_manifests([path], found)
    elif is_audio(path) or beside.is_transcript(path):
        beside.read_one(path, found)
    elif lists.is_list(path):
        lists.read_list(path, found, certain=True)
    else:
        raise AutolexError(f"{path}: not a folder, an audio file, a transcript, a list or a manifest")
    found.entries[:] = [replace(entry, set=None) if lhotse.is_manifest(path) else entry for entry in found.entries]


def _read_corpus_folder(root: Path, found: Findings) -> None:
    parts: dict[Path, list[Path]] = defaultdict(list)
    for file in visible_files(root):
        top, *below = file.relative_to(root).parts
        parts[root / top if below and set_named(top) else root].append(file)
    rest = parts.pop(root, [])
    has_train = any(set_named(folder.name) == "train" for folder in parts)
    tables = {folder: _read_tables(files, found, set_named(folder.name)) for folder, files in parts.items()}
    if not has_train or not any(entry.set == "train" for entry in found.entries):
        tables[root] = _read_tables(rest, found, "train" if parts else None)
    for folder, files in parts.items():
        beside.read_folder(folder, files, found, set_named(folder.name), selective=any(tables.values()))
    if not has_train:
        beside.read_folder(root, rest, found, "train" if parts else None, selective=tables[root])
        return
    unread = [f for f in rest if (is_audio(f) and f.resolve() not in found.claimed) or f.name == "wav.scp"]
    if unread:
        names = dict.fromkeys(file.relative_to(root).parts[0] for file in unread)
        found.lose(root, f"beside a train folder, only dev and test are read, and not {some(names)}")


def _read_tables(files: list[Path], found: Findings, set: str | None) -> bool:
    """Read the Kaldi folders, manifests and lists. Returns whether lists were passed over on purpose."""
    first, selective = len(found.entries), False
    folders: dict[Path, list[Path]] = defaultdict(list)
    for file in files:
        folders[file.parent].append(file)
    kaldi_folders = [file.parent for file in files if file.name == "wav.scp"]
    for folder, inside in folders.items():
        if any(above in kaldi_folders for above in folder.parents):  # Kaldi's split folders repeat their parent
            continue
        if folder in kaldi_folders:
            kaldi.read_folder(folder, found)
        elif manifests := list(filter(lhotse.is_manifest, inside)):
            lhotse.read_manifests(manifests, found)
        else:
            selective |= lists.read_lists(list(filter(lists.is_list, inside)), found)
    for index, entry in enumerate(found.entries[first:], first):
        found.entries[index] = replace(entry, set=set if set in ("dev", "test") else entry.set or set)
    return selective
