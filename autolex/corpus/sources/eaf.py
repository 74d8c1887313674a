"""An ELAN file as a source of utterances, and the audio that it links."""

from pathlib import Path
from xml.etree.ElementTree import Element

from autolex.base.errors import AutolexError, some
from autolex.corpus import limits
from autolex.corpus.findings import Findings
from autolex.corpus.folders import is_audio, is_file
from autolex.formats.eaf import eaf_tiers, linked_paths, parse_eaf
from autolex.formats.tiers import seconds
from autolex.formats.transcript import ElanFile, Tier


def read_eaf(path: Path, audio: Path | None, found: Findings) -> tuple[list[Tier], Path | None]:
    """The tiers, and the audio: the file of the same name if there is one, or else one that the header links."""
    root = parse_eaf(found.text(path, limits.TIERS_BYTES))
    audio, origin = media_of(root, path, audio)
    return eaf_tiers(root, origin), audio


def read_elan_file(path: Path, audio: Path, found: Findings) -> ElanFile:
    """Whole, to be added to."""
    text = found.text(path, limits.TIERS_BYTES)
    return ElanFile(text, media_of(parse_eaf(text), path, audio)[1])


def media_of(root: Element, path: Path, audio: Path | None) -> tuple[Path | None, float]:
    """The audio, and the time in it at which the annotations' clock starts."""
    linked = []
    for media in root.findall("HEADER/MEDIA_DESCRIPTOR"):
        origin = seconds(media.get("TIME_ORIGIN", 0)) / 1000
        for file in linked_paths(media):
            linked += [(path.parent / file.name, origin), (path.parent / file, origin)]
    if audio:
        same = [o for file, o in linked if file.name == audio.name] + [o for f, o in linked if f.stem == audio.stem]
        origins = set(same[:1] or [origin for _, origin in linked])
        if len(origins) > 1:
            raise AutolexError(f"its media start at different times, and {audio.name} is none of them; link it in ELAN")
        return audio, origins.pop() if origins else 0.0
    there = [(file, origin) for file, origin in linked if is_file(file)]
    if linked and not any(is_audio(file) for file, _ in there):
        cause = "is not in a form of audio that is read" if there else "is not there; link it again in ELAN"
        link = some(dict.fromkeys(file.name for file, _ in there or linked))
        raise AutolexError(f"there is no audio file beside this transcript, and the linked {link} {cause}")
    return next(((file, origin) for file, origin in there if is_audio(file)), (None, 0.0))
