"""Choosing what to transcribe next, and writing it as segments to fill in ELAN."""

import copy
import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from autolex.api.archive import Archive, indexed
from autolex.api.filling import Template
from autolex.api.paths import PathLike, audio_files, model_folder
from autolex.base.errors import AutolexError, Tell, raise_error
from autolex.base.files import refuse_filled, replacing
from autolex.corpus.findings import ReaderOptions
from autolex.corpus.growth import EarlierSets
from autolex.corpus.sets import read_transcripts
from autolex.formats.eaf_document import EafDocument
from autolex.formats.output import recording_names
from autolex.formats.transcript import Interval
from autolex.lang.ngram import word_loop
from autolex.model.files import read_model
from autolex.pipeline.corpus_options import with_remembered
from autolex.pipeline.material import manifests_of
from autolex.retrieval.selection import ranked

log = logging.getLogger(__name__)
MINUTES = 10.0
_TIER = "utterances"


@dataclass(frozen=True)
class Stretch:
    """Of a recording, between pauses. Times are in seconds."""

    audio: Path
    start: float
    end: float


def suggest(
    model: PathLike,
    audio: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    minutes: float = MINUTES,
    template: PathLike | None = None,
    tier: str | None = None,
    index: PathLike | None = None,
    nj: int | None = None,
    on_error: Tell = raise_error,
) -> list[Stretch]:
    """The stretches that would teach the model most, the best first. It has learned from none of them.

    The new folder ``out`` gets an ELAN file for each of their recordings, with an empty annotation for each.
    """
    out = Path(out)
    if not 0 < minutes < math.inf:
        raise AutolexError(f"--minutes: {minutes} is not above 0")
    refuse_filled(out)
    paths = audio_files(audio)
    with model_folder(model) as folder:
        loaded = read_model(folder, word_loop([]))
        data, _ = manifests_of(loaded, folder)
        empty, place = _empty_document(template, with_remembered(ReaderOptions(tier=tier), data).tier)
        with indexed(folder, paths, Path(index) if index else None, nj, on_error) as archive:
            drafts = untranscribed(archive, EarlierSets.read(data) if data else EarlierSets([]))
        known = chain(*read_transcripts(data / "train").values()) if data else loaded.lexicon.entries
    if not drafts:
        raise AutolexError(f"{paths[0].parent}: has no speech that the model has not learned from already")
    stretches = list(drafts)
    order = ranked(list(drafts.values()), [own.end - own.start for own in stretches], known)
    chosen = first_minutes((stretches[place] for place in order), minutes)
    _write(chosen, empty, place, recording_names(paths), out)
    log.info("%s: stretches to transcribe: %d, %.1f minutes", out, len(chosen), _seconds(chosen) / 60)
    return chosen


def untranscribed(archive: Archive, earlier: EarlierSets) -> dict[Stretch, list[str]]:
    """The drafts of the stretches in which words are heard, in the order of their files."""
    done = {recording: earlier.of_recording(paths[0]) for recording, paths in archive.paths.items()}
    turns = (turn for block in archive.index.blocks(done) for turn in block.turns if turn.recording in done)
    drafts = {
        Stretch(archive.paths[turn.recording][0], turn.start, turn.end): turn.draft.split()
        for turn in turns
        if turn.draft and not any(own.shares_speech(turn.start, turn.end) for own in done[turn.recording])
    }
    return dict(sorted(drafts.items(), key=lambda item: (item[0].audio, item[0].start)))


def first_minutes(stretches: Iterable[Stretch], minutes: float) -> list[Stretch]:
    """The last may go beyond them."""
    chosen = []
    left = 60 * minutes
    for stretch in stretches:
        chosen.append(stretch)
        left -= stretch.end - stretch.start
        if left <= 0:
            break
    return chosen


def _seconds(stretches: Iterable[Stretch]) -> float:
    return sum(stretch.end - stretch.start for stretch in stretches)


def _empty_document(template: PathLike | None, tier: str | None) -> tuple[EafDocument, int]:
    """With the place of the tier to fill. Without a template, that gets a name which ``tier`` matches."""
    if template is None:
        document = EafDocument.new()
        document.add_tier((tier or _TIER).split(",")[0].strip().replace("*", "1"))
        return document, 0
    given = Template.read(Path(template), tier, None)
    if not isinstance(given.document, EafDocument):
        raise AutolexError(f"{template}: not an ELAN file; a TextGrid cannot tell an empty segment from a pause")
    given.document.clear(0.0)
    return given.document, given.tiers[0]


def _write(chosen: Sequence[Stretch], empty: EafDocument, tier: int, names: dict[Path, str], out: Path) -> None:
    by_audio = defaultdict(list)
    for stretch in sorted(chosen, key=lambda stretch: stretch.start):
        by_audio[stretch.audio].append(stretch)
    with replacing(out.resolve()) as new:
        for audio, stretches in by_audio.items():
            document = copy.deepcopy(empty)
            for stretch in stretches:
                document.annotate(document.root.findall("TIER")[tier], Interval("", stretch.start, stretch.end))
            name = f"{names[audio]}.eaf"
            (new / name).parent.mkdir(parents=True, exist_ok=True)
            (new / name).write_text(document.text(audio, (out / name).parent), "utf-8")
