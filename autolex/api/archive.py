"""Recordings with an index that is up to date."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from autolex.base.cache import cache_folder
from autolex.base.errors import AutolexError, Tell
from autolex.model.header import model_files
from autolex.retrieval.index import Index, default_name, file_digest, open_index

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Archive:
    index: Index
    paths: dict[int, list[Path]]  # by the index's id of a recording. Copies of one share it


@contextmanager
def indexed(model: Path, paths: Sequence[Path], index: Path | None, nj: int | None, tell: Tell) -> Iterator[Archive]:
    """``model`` is a folder. By default the ``index`` is in the user's cache."""
    digest = file_digest(model_files(model))
    index = index or cache_folder("indexes") / default_name(digest)
    with open_index(index, digest) as opened:
        by_digest = defaultdict(list)
        for path, own in opened.digests(paths).items():
            if isinstance(own, AutolexError):
                tell(own)
            else:
                by_digest[own].append(path)
        known = opened.recordings()
        if new := {own[0]: digest for digest, own in by_digest.items() if digest not in known}:
            log.info("%s: new recordings to index: %d", index, len(new))
            from autolex.api.indexing import add_recordings  # a query alone is not to wait for the decoder's imports

            add_recordings(new, opened, model, nj, tell)
            known = opened.recordings()
        yield Archive(opened, {known[digest]: own for digest, own in by_digest.items() if digest in known})
