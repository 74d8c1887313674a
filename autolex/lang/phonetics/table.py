"""Phonetic tables, articulatory distance, and questions. docs/formats.md describes the files."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from autolex.base.config import Amount
from autolex.base.errors import AutolexError, some
from autolex.base.files import read_rows
from autolex.lang.hmm import SILENCE, SILENCE_STATES

Question = list[frozenset[str]]  # a phone answers yes if it has a feature from each set


@dataclass(frozen=True)
class Category:
    """Features of which a phone has at most one. ``ordered`` ones are nearer their neighbours."""

    name: str
    weight: Amount
    ordered: bool
    features: tuple[str, ...]


@dataclass(frozen=True)
class Articulation:
    categories: tuple[Category, ...]

    @cached_property
    def features(self) -> frozenset[str]:
        return frozenset(feature for category in self.categories for feature in category.features)

    def check(self, features: Iterable[str], where: str) -> None:
        if unknown := sorted(set(features) - self.features):
            raise AutolexError(f"{where}: unknown feature {some(unknown)}; articulation.yaml lists them all")

    def distance(self, a: frozenset[str], b: frozenset[str]) -> float:
        """The weights of the categories in which two phones differ; for an ordered one, a share of it."""
        total = 0.0
        for category in self.categories:
            ranks = [[rank for rank, f in enumerate(category.features) if f in phone] for phone in (a, b)]
            if ranks[0] != ranks[1]:
                graded = category.ordered and all(ranks)
                total += category.weight * (abs(ranks[0][0] - ranks[1][0]) / len(category.features) if graded else 1)
        return total


@dataclass(frozen=True)
class Phone:
    states: int
    features: frozenset[str]


Table = dict[str, Phone]


def _content(path: Path) -> Iterable[tuple[str, list[str]]]:
    return ((f"{path}: line {n}", fields) for n, fields in read_rows(path) if fields[0] != "#")


def read_table(path: Path, articulation: Articulation, phones: Iterable[str]) -> Table:
    """The rows for ``phones``, which must all have one."""
    table: Table = {}
    for where, (name, *rest) in _content(path):
        if len(rest) < 2 or not re.fullmatch(r"0*[1-9][0-9]?", rest[0]):
            raise AutolexError(f"{where}: expected a phone, its number of states, and its features")
        if name in table:
            raise AutolexError(f"{where}: the phone {name} has a row already")
        articulation.check(rest[1:], where)
        for category in articulation.categories:
            if len(clash := [feature for feature in category.features if feature in rest[1:]]) > 1:
                raise AutolexError(f"{where}: {name} has more than one {category.name}: {some(clash)}")
        table[name] = Phone(int(rest[0]), frozenset(rest[1:]))
    if missing := [phone for phone in phones if phone not in table]:
        raise AutolexError(f"{path}: there is no row for the phone {some(missing)}")
    return {phone: table[phone] for phone in phones}


def table_lines(table: Table, articulation: Articulation) -> list[str]:
    order = [feature for category in articulation.categories for feature in category.features]
    return [" ".join([name, str(p.states), *(f for f in order if f in p.features)]) for name, p in table.items()]


def read_questions(path: Path, articulation: Articulation) -> dict[str, Question]:
    questions = {}
    for where, (name, *rest) in _content(path):
        terms = [frozenset(map(str.strip, t.strip(" ()").split(","))) for t in " ".join(rest).split("&")]
        if any("" in term for term in terms):
            raise AutolexError(f"{where}: expected a name, then features as in: (stop, affricate) & voiced")
        articulation.check(frozenset().union(*terms), f"{where}, question {name}")
        questions[name] = terms
    return questions


def specific_questions(questions: dict[str, Question], table: Table) -> dict[str, frozenset[str]]:
    """The phones that answer yes to each universal question. Empty and repeated ones are dropped."""
    phones = {SILENCE: Phone(SILENCE_STATES, frozenset(["silence"])), **table}
    names: dict[frozenset[str], str] = {}
    for name, terms in questions.items():
        if members := frozenset(p for p in phones if all(term & phones[p].features for term in terms)):
            names.setdefault(members, name)
    return {name: members for members, name in names.items()}
