"""The index of recordings for one model: an SQLite file that only ever gains whole recordings.

A recording is known by its content, so moving it costs nothing. Turns lie end to end in blocks of about ten minutes,
with a step between them that no word can cross. A block has a row for each pdf, so a query reads only its own.
"""

import hashlib
import os
import sqlite3
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from autolex.base.errors import AutolexError

STEP = 3  # frames of features
BLOCK_STEPS = 20_000  # with a turn more, a step's number must fit in 16 bits
_FORMAT = 1
_APPLICATION = 0x616C6578  # marks the file as an index
_PATIENCE = 600  # seconds, for another process that is writing
_COST_UNIT = np.float32(0.05)
_WALL = 1e4  # the cost of the step between two turns
_STEP = np.dtype([("time", "<f4"), ("other_cost", "<f2"), ("draft_cost", "<f2"), ("boundary", "<f2")])
_TABLES = (
    "model (digest)",
    "recordings (id INTEGER PRIMARY KEY, digest UNIQUE)",
    "files (path PRIMARY KEY, size, modified, digest)",
    "blocks (id INTEGER PRIMARY KEY, steps)",
    "turns (block, first_step, recording, start, end, draft, PRIMARY KEY (block, first_step)) WITHOUT ROWID",
    "costs (block, pdf, steps, costs, PRIMARY KEY (block, pdf))",
    "words (block, word, step, posterior, PRIMARY KEY (block, word, step)) WITHOUT ROWID",
)


@dataclass(frozen=True, eq=False)
class Evidence:
    pdfs: np.ndarray  # (steps, kept) the likeliest
    costs: np.ndarray  # (steps, kept)
    other_costs: np.ndarray  # (steps,) of the pdfs that are not kept
    draft_costs: np.ndarray  # (steps,) of the best path, with its language model
    boundaries: np.ndarray  # (steps + 1,) the log posterior that a word begins or ends before each
    words: dict[tuple[str, int], float]  # by a word and the step of its middle: its posterior in the lattice
    draft: list[str]


@dataclass(frozen=True, eq=False)
class HeardTurn:
    times: np.ndarray  # (steps + 1,) at which each step begins in the recording, and the last one ends
    evidence: Evidence


class StoredTurn(NamedTuple):
    recording: int
    start: float
    end: float
    draft: str  # its words, with blanks between


class Index:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self.connection = connection

    def digests(self, paths: Sequence[Path]) -> dict[Path, str | AutolexError]:
        """Of each file's content. That is read only if the file's size or time has changed."""
        known = {row[:3]: row[3] for row in self.connection.execute("SELECT path, size, modified, digest FROM files")}
        here = os.fsencode(Path.cwd())
        digests: dict[Path, str | AutolexError] = {}
        new = []
        for path in paths:
            name = os.path.join(here, os.fsencode(path))  # noqa: PTH118 - pathlib would take a third of a query's time
            try:
                status = path.stat()
                look = (name, status.st_size, status.st_mtime_ns)
                digests[path] = digest = known.get(look) or file_digest([path])
            except OSError as error:
                digests[path] = AutolexError(f"{path}: cannot be read: {error.strerror}")
                continue
            if look not in known:
                new.append((*look, digest))
        if new:
            with self.connection:
                self.connection.executemany("REPLACE INTO files VALUES (?, ?, ?, ?)", new)
        return digests

    def recordings(self) -> dict[str, int]:
        """Their ids, by digest."""
        return dict(self.connection.execute("SELECT digest, id FROM recordings"))

    def add(self, recordings: Mapping[str, Sequence[HeardTurn]]) -> None:
        """By digest. Either all are added, or none."""
        with self.connection:
            turns = []
            for digest, own in recordings.items():
                added = self.connection.execute("INSERT OR IGNORE INTO recordings (digest) VALUES (?)", [digest])
                turns += [(added.lastrowid, turn) for turn in own if added.rowcount]
            blocks = np.cumsum([len(turn.times) for _, turn in turns]) // BLOCK_STEPS
            for number in np.unique(blocks):
                self._add_block([turns[place] for place in np.flatnonzero(blocks == number)])

    def _add_block(self, turns: Sequence[tuple[int | None, HeardTurn]]) -> None:
        firsts = np.cumsum([0, *(len(turn.times) for _, turn in turns)]).tolist()
        steps = np.concatenate([_steps(turn) for _, turn in turns])
        block = self.connection.execute("INSERT INTO blocks (steps) VALUES (?)", [steps.tobytes()]).lastrowid
        for first, (recording, turn) in zip(firsts, turns, strict=False):
            row = (block, first, recording, turn.times[0], turn.times[-1], " ".join(turn.evidence.draft))
            self.connection.execute("INSERT INTO turns VALUES (?, ?, ?, ?, ?, ?)", row)
            words = ((block, word, first + step, p) for (word, step), p in turn.evidence.words.items())
            self.connection.executemany("INSERT INTO words VALUES (?, ?, ?, ?)", words)
        rows = _by_pdf([turn.evidence for _, turn in turns], firsts)
        self.connection.executemany("INSERT INTO costs VALUES (?, ?, ?, ?)", ((block, *row) for row in rows))

    def blocks(self, recordings: Collection[int]) -> Iterator["Block"]:
        """Those that have any of the recordings."""
        for (id,) in self.connection.execute("SELECT id FROM blocks").fetchall():
            query = "SELECT first_step, recording, start, end, draft FROM turns WHERE block = ? ORDER BY first_step"
            rows = self.connection.execute(query, [id]).fetchall()
            if any(row[1] in recordings for row in rows):
                yield Block(self.connection, id, [row[0] for row in rows], [StoredTurn(*row[1:]) for row in rows])


def _steps(turn: HeardTurn) -> np.ndarray:
    steps = np.empty(len(turn.times), _STEP)
    steps["time"] = turn.times
    steps["other_cost"] = np.append(turn.evidence.other_costs.clip(max=_WALL), _WALL)
    steps["draft_cost"] = np.append(turn.evidence.draft_costs.clip(-_WALL, _WALL), 0)
    steps["boundary"] = turn.evidence.boundaries
    return steps


def _by_pdf(turns: Sequence[Evidence], firsts: Sequence[int]) -> Iterator[tuple[int, bytes, bytes]]:
    """Each pdf, the steps at which it is kept, and its costs there."""
    pdfs = np.concatenate([turn.pdfs for turn in turns]).astype(np.uint16)
    steps = np.concatenate([first + np.arange(len(turn.pdfs)) for first, turn in zip(firsts, turns, strict=False)])
    costs = (np.concatenate([turn.costs for turn in turns]) / _COST_UNIT).round().clip(0, 255).astype(np.uint8)
    order = np.argsort(pdfs, axis=None, kind="stable")
    used, starts = np.unique(pdfs.ravel()[order], return_index=True)
    for pdf, own in zip(used.tolist(), np.split(order, starts[1:]), strict=True):
        yield pdf, steps[own // pdfs.shape[1]].astype("<u2").tobytes(), costs.ravel()[own].tobytes()


class Block:
    def __init__(self, connection: sqlite3.Connection, id: int, firsts: list[int], turns: list[StoredTurn]) -> None:
        """``firsts`` has each turn's first step."""
        self._connection = connection
        self._id = id
        self._pdfs: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        self._firsts = firsts
        self.turns = turns

    @cached_property
    def steps(self) -> dict[str, np.ndarray]:
        """(steps,) each, by the names in ``_STEP``."""
        [blob] = self._connection.execute("SELECT steps FROM blocks WHERE id = ?", [self._id]).fetchone()
        steps = np.frombuffer(blob, _STEP)
        return {name: steps[name].astype(np.float32) for name in _STEP.names or ()}

    def places(self, spans: np.ndarray) -> list[tuple[int, float, float]]:
        """The recording, the start and the end of (spans, 2) steps."""
        turns = np.searchsorted(self._firsts, spans[:, 0], "right") - 1
        times = self.steps["time"][spans].astype(float).round(2).tolist()
        return [(self.turns[turn].recording, start, end) for turn, (start, end) in zip(turns, times, strict=True)]

    def costs(self, pdfs: np.ndarray) -> np.ndarray:
        """(steps,) of the best of them."""
        costs = self.steps["other_cost"].copy()
        for steps, own in map(self._kept, pdfs.tolist()):
            costs[steps] = np.minimum(costs[steps], own)
        return costs

    def _kept(self, pdf: int) -> tuple[np.ndarray, np.ndarray]:
        if pdf not in self._pdfs:
            query = "SELECT steps, costs FROM costs WHERE block = ? AND pdf = ?"
            steps, costs = self._connection.execute(query, (self._id, pdf)).fetchone() or (b"", b"")
            self._pdfs[pdf] = np.frombuffer(steps, "<u2").astype(np.intp), _COST_UNIT * np.frombuffer(costs, np.uint8)
        return self._pdfs[pdf]

    def word_posteriors(self, word: str, open_start: bool, open_end: bool) -> np.ndarray:
        """(steps,) of the words that have their middle there, and are this one, or go on from it at an open end."""
        if open_start or open_end:
            literal = "".join(f"[{char}]" if char in "*?[" else char for char in word)
            condition = "GLOB"
            word = "*" * open_start + literal + "*" * open_end
        else:
            condition = "="
        query = f"SELECT step, posterior FROM words WHERE block = ? AND word {condition} ?"
        steps, posteriors = np.reshape(self._connection.execute(query, (self._id, word)).fetchall(), (-1, 2)).T
        return np.bincount(steps.astype(int), posteriors, len(self.steps["time"]))


def file_digest(paths: Sequence[Path]) -> str:
    digest = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while piece := file.read(2**20):
                digest.update(piece)
    return digest.hexdigest()[:32]


def default_name(model: str) -> str:
    return f"{model}-{_FORMAT}.sqlite"


@contextmanager
def open_index(path: Path, model: str) -> Iterator[Index]:
    """A new one, or that of the model with this digest. Any other file is left as it is."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, _PATIENCE)) as connection:
            if _is_empty(connection):
                _create(connection, model)
            marks = [connection.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version")]
            if marks != [_APPLICATION, _FORMAT]:
                raise AutolexError(f"{path}: not an index that this autolex reads, so it is left as it is")
            if connection.execute("SELECT digest FROM model").fetchall() != [(model,)]:
                raise AutolexError(f"{path}: the index is of another model, so it is left as it is; name a new one")
            yield Index(connection)
    except sqlite3.Error as error:
        raise AutolexError(f"{path}: cannot be used as an index: {error}") from error


def _is_empty(connection: sqlite3.Connection) -> bool:
    return connection.execute("SELECT 1 FROM sqlite_master").fetchone() is None


def _create(connection: sqlite3.Connection, model: str) -> None:
    with connection:
        connection.execute("BEGIN IMMEDIATE")
        if _is_empty(connection):  # another process may have been first
            connection.execute(f"PRAGMA application_id = {_APPLICATION}")
            connection.execute(f"PRAGMA user_version = {_FORMAT}")
            for table in _TABLES:
                connection.execute(f"CREATE TABLE {table}")
            connection.execute("INSERT INTO model VALUES (?)", [model])
