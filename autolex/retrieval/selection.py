"""Which stretches of speech would teach most if they were transcribed, as judged from their drafts.

A set of stretches is worth the sum over the runs of letters r, of three to five with a word's edges, of

    sqrt(uses of r in all the drafts) * log(1 + uses of r in the training text and in the set's drafts)

So what the archive often has and training seldom counts most, and each further use counts less. That is submodular,
so taking in turn the stretch that adds most for its length comes near the best set.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

_SIZES = (3, 4, 5)


def letter_runs(words: Iterable[str]) -> Counter[str]:
    texts = [f" {word} " for word in words]
    return Counter(text[at : at + size] for text in texts for size in _SIZES for at in range(len(text) - size + 1))


def ranked(drafts: Sequence[Sequence[str]], seconds: Sequence[float], known: Iterable[str]) -> Iterator[int]:
    """The stretches' places, the most useful first. ``known`` has the words of the training text."""
    runs = list(map(letter_runs, drafts))
    in_archive = Counter[str]()
    for own in runs:
        in_archive.update(own)
    seen = letter_runs(known)

    def worth(place: int) -> float:
        gains = (math.sqrt(in_archive[run]) * math.log1p(uses / (1 + seen[run])) for run, uses in runs[place].items())
        return sum(gains) / seconds[place]

    queue = [(-worth(place), place) for place in range(len(drafts))]
    heapq.heapify(queue)
    while queue:  # a worth can only have fallen, so one that still leads needs no others to be worked out again
        _, place = heapq.heappop(queue)
        entry = (-worth(place), place)
        if queue and entry > queue[0]:
            heapq.heappush(queue, entry)
            continue
        seen.update(runs[place])
        yield place
