"""The transcribed speech that a model has learned from, as far as it is at hand, and what a corpus adds to it."""

import logging
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path

from autolex.base.config import build
from autolex.base.errors import AutolexError
from autolex.base.files import read_json, read_text, write_json
from autolex.corpus.checks import Segment
from autolex.corpus.findings import ReaderOptions
from autolex.corpus.growth import EarlierSets
from autolex.corpus.reader import survey_corpus
from autolex.corpus.sets import SETS, read_transcripts
from autolex.model.model import Model
from autolex.pipeline.corpus_options import REMEMBERED
from autolex.pipeline.model_folder import read_left_out

log = logging.getLogger(__name__)
_COVERAGE = "coverage.json"
_LONG = 30  # seconds, of a recording that may have been cut
Sets = dict[str, list[Segment]]


@dataclass(frozen=True)
class Coverage:
    """Whether the material is all that the model has learned from. If not, training on it may forget the rest."""

    speech: bool = False
    text: bool = False


@dataclass(frozen=True, eq=False)
class Material:
    sets: Sets
    coverage: Coverage
    data: Path | None = None  # the folder of manifests that it was read from

    @classmethod
    def of(cls, model: Model, folder: Path) -> "Material":
        """A model that ``update`` wrote has its own manifests, and one that was trained has its work folder's."""
        data, coverage = manifests_of(model, folder)
        if data is None:
            return cls({name: [] for name in SETS}, coverage)
        read = survey_corpus(data, ReaderOptions(), model.orthography).segments
        texts = [read_transcripts(data / name) for name in SETS if (data / name).is_dir()]
        spoken = {id for own in texts for id, words in own.items() if words}
        by_id = {s.entry.name: replace(s, id=s.entry.name) for part in read.values() for s in part}
        if lost := len(spoken - by_id.keys()):
            log.warning("%s: utterances whose audio is no longer where it was: %d of %d", data, lost, len(spoken))
            coverage = Coverage(coverage.speech and 10 * lost < len(spoken), False)
        doubtful = read_left_out(folder)
        kept = [segment for id, segment in by_id.items() if id not in doubtful]
        return cls({name: [own for own in kept if own.entry.set == name] for name in SETS}, coverage, data)

    def without_known(self, segments: Sequence[Segment]) -> list[Segment]:
        """Those whose speech or words are not here yet. A long one may be here in pieces."""
        earlier = self._earlier
        texts = {own.id: f" {' '.join(own.words)} " for part in self.sets.values() for own in part}

        def is_known(segment: Segment) -> bool:
            same = [texts[own.id] for own in earlier.same_speech(segment) if own.id in texts]
            whole = f" {' '.join(segment.words)} "
            is_in_pieces = len(same) > 1 and segment.duration > _LONG and all(text in whole for text in same)
            return whole in same or is_in_pieces

        return [segment for segment in segments if not is_known(segment)]

    def merged(self, new: Sequence[Segment]) -> tuple["Material", Sets]:
        """With the new segments, which it also returns, by the sets that they have joined and with their ids there.

        One takes the place and the set of any that has the same speech. What else a corpus holds out joins only a set
        that is empty, so that figures stay comparable.
        """
        earlier = self._earlier
        replaced = {own.id for segment in new for own in earlier.same_speech(segment)}
        sets = {name: [own for own in part if own.id not in replaced] for name, part in self.sets.items()}
        ids = {own.id for part in sets.values() for own in part}
        joined: Sets = {name: [] for name in SETS}
        for segment in new:
            before = earlier.set_of(segment)
            name = before or segment.entry.set or "train"
            if before is None and name != "train" and self.sets[name]:
                continue
            id = segment.id
            while id in ids:
                id += "~"
            ids.add(id)
            joined[name].append(replace(segment, id=id))
        return replace(self, sets={name: sets[name] + joined[name] for name in SETS}), joined

    def with_sets(self, changed: Mapping[str, list[Segment]]) -> "Material":
        return replace(self, sets={**self.sets, **changed})

    def write(self, folder: Path, final: Path) -> None:
        """Into ``folder``, which will become ``final``."""
        from autolex.corpus.manifests import Item, write_set  # it imports Lhotse

        names: dict[Path, str] = {}
        for name, part in self.sets.items():
            segments = [replace(own, recording_id=names.setdefault(own.audio.resolve(), own.id)) for own in part]
            if segments:
                write_set(list(map(Item.from_segment, segments)), name, folder, final)
        write_json(folder / _COVERAGE, asdict(self.coverage))
        if self.data and (self.data / REMEMBERED).exists():
            shutil.copyfile(self.data / REMEMBERED, folder / REMEMBERED)

    @cached_property
    def _earlier(self) -> EarlierSets:
        return EarlierSets.read(self.data) if self.data else EarlierSets([])


def manifests_of(model: Model, folder: Path) -> tuple[Path | None, Coverage]:
    """The folder of the sets that the model has learned from, if it is at hand."""
    if (own := folder / "data" / _COVERAGE).exists():
        return own.parent, build(Coverage, read_json(own), str(own))
    data = folder.resolve().parent.parent / "data"
    if not (data / "fingerprint").exists() or read_text(data / "fingerprint").strip() != model.provenance.fingerprint:
        return None, Coverage()
    has_all_text = False
    with suppress(AutolexError, KeyError, TypeError):
        decoded = read_json(folder / "decode_test" / "decode.json")
        has_all_text = decoded["lm"] == "ngram" and not decoded["extra_text"]
    return data, Coverage(True, has_all_text)
