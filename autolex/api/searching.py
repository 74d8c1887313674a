"""Where words or phrases are said in recordings that have no transcripts."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from autolex.api.archive import Archive, indexed
from autolex.api.paths import PathLike, audio_files, model_folder, warn_if_failed
from autolex.base.errors import AutolexError, Tell, raise_error
from autolex.formats.hits import Hit
from autolex.lang.lexicon import spellings
from autolex.model.pronouncer import Pronouncer, read_pronouncer
from autolex.retrieval.index import Block
from autolex.retrieval.queries import Query
from autolex.retrieval.spotting import find_candidates

MIN_SCORE = 0.05


def search(
    model: PathLike,
    audio: PathLike | Iterable[PathLike],
    queries: str | Iterable[str],
    *,
    index: PathLike | None = None,
    min_score: float = MIN_SCORE,
    nj: int | None = None,
    on_error: Tell = raise_error,
) -> list[Hit]:
    """The hits of each query in turn, the likeliest first. A ``*`` at an end of a query makes it a stem.

    Recordings that the ``index`` lacks are added to it first. By default it is kept in the user's cache.
    ``on_error`` gets the error of each file or query that cannot be used.
    """
    if not 0 <= min_score <= 1:
        raise AutolexError(f"--min-score: {min_score} is not from 0 to 1")
    texts = [queries] if isinstance(queries, str) else list(queries)
    paths = audio_files(audio)
    with model_folder(model) as folder:
        warn_if_failed(folder, model)
        parsed = parse_queries(texts, read_pronouncer(folder), on_error)
        if not parsed:
            return []
        hits: dict[Query, list[Hit]] = {query: [] for query in parsed}
        with indexed(folder, paths, Path(index) if index else None, nj, on_error) as archive:
            for block in archive.index.blocks(archive.paths):
                for query in parsed:
                    hits[query] += _hits(query, block, archive, min_score)
    return [hit for own in hits.values() for hit in sorted(own, key=lambda hit: (-hit.score, hit.audio, hit.start))]


def parse_queries(texts: Sequence[str], model: Pronouncer, tell: Tell) -> list[Query]:
    known = spellings(model.lexicon, model.orthography)
    queries = []
    for text in dict.fromkeys(text.strip() for text in texts):
        try:
            queries.append(Query.parse(text, model, known))
        except AutolexError as error:
            tell(error)
    return queries


def _hits(query: Query, block: Block, archive: Archive, min_score: float) -> Iterator[Hit]:
    candidates = find_candidates(query, block)
    scores = candidates.probabilities
    likely = np.flatnonzero(scores >= min_score)
    for (recording, start, end), score in zip(block.places(candidates.spans[likely]), scores[likely], strict=True):
        for path in archive.paths.get(recording, ()):
            yield Hit(query.text, path, start, end, round(float(score), 4))
