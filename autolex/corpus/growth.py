"""A corpus that has grown: what was held out stays so, and a corrected line takes the place of the old one."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from autolex.base.errors import AutolexError
from autolex.base.watch import watching
from autolex.corpus.audio import audio_info
from autolex.corpus.checks import Segment
from autolex.corpus.clips import read_pairs
from autolex.corpus.sets import SETS


class Earlier(NamedTuple):
    """An utterance of an earlier run."""

    id: str
    set: str
    audio: str  # its real path then
    num_samples: int  # of that recording
    start: float
    end: float

    def shares_speech(self, start: float, end: float) -> bool:
        return 2 * (min(end, self.end) - max(start, self.start)) > min(end - start, self.end - self.start)


class EarlierSets:
    """A recording is known by its path, or where that has changed, by a name and a length that no other has."""

    def __init__(self, utterances: Iterable[Earlier]) -> None:
        self.sizes = Counter[str]()  # utterances, by set
        self._by_path = defaultdict(list)
        for utterance in utterances:
            self.sizes[utterance.set] += 1
            self._by_path[utterance.audio].append(utterance)
        looks = {path: (Path(path).name, own[0].num_samples) for path, own in self._by_path.items()}
        uses = Counter(looks.values())
        self._paths = {look: path for path, look in looks.items() if uses[look] == 1}
        self._names = {name for name, _ in self._paths}

    @classmethod
    def read(cls, data: Path) -> "EarlierSets":
        """Of a work folder's manifests, if it has any. They are about to be replaced, so they count as no input."""
        try:
            with watching(None):
                pairs = [(name, *pair) for name in SETS if (data / name).is_dir() for pair in read_pairs(data / name)]
        except AutolexError:
            return cls([])
        return cls(
            Earlier(
                row["id"],
                name,
                os.path.realpath(recording["sources"][0]["source"]),
                recording["num_samples"],
                row["start"],
                row["start"] + row["duration"],
            )
            for name, recording, row in pairs
        )

    def same_speech(self, segment: Segment) -> list[Earlier]:
        """Those that share more than half of the shorter of the two."""
        earlier = self._in(segment.audio, lambda: segment.info.num_samples)
        return [own for own in earlier if own.shares_speech(segment.start, segment.start + segment.duration)]

    def of_recording(self, audio: Path) -> list[Earlier]:
        return self._in(audio, lambda: audio_info(audio).num_samples)

    def _in(self, audio: Path, num_samples: Callable[[], int]) -> list[Earlier]:
        path = os.path.realpath(audio)
        if path not in self._by_path and Path(path).name in self._names:
            path = self._paths.get((Path(path).name, num_samples()), "")
        return self._by_path.get(path, [])

    def set_of(self, segment: Segment) -> str | None:
        """Test goes before dev, and dev before training, unless one utterance had just these times."""
        same = self.same_speech(segment)
        exact = [
            own for own in same if abs(own.start - segment.start) + abs(own.end - own.start - segment.duration) < 0.01
        ]
        return max((own.set for own in exact or same), key=SETS.index, default=None)


def with_earlier_sets(sets: Mapping[str, Sequence[Segment]], earlier: EarlierSets) -> dict[str, list[Segment]] | None:
    """The sets that the corpus lacks get what they had, and all that is new trains.

    ``None`` if one of them would have no words, or if most of it is gone: that is another corpus.
    """
    missing = [name for name in SETS if name not in sets]
    result = {name: [] if name == "train" else list(sets.get(name, ())) for name in SETS}
    for segment in sets["train"]:
        name = earlier.set_of(segment)
        result[name if name in missing else "train"].append(segment)
    has_words = all(any(segment.words for segment in part) for part in result.values())
    return result if has_words and all(2 * len(result[name]) >= earlier.sizes[name] for name in missing) else None
