"""Stage 1 for a corpus that the common reader has read: its manifests, and the list of its problems."""

from pathlib import Path

from autolex.corpus.reader import Corpus, tell_of_problems
from autolex.corpus.sets import CorpusInfo
from autolex.corpus.training import style_of
from autolex.lang.lexicon import Lexicon
from autolex.lang.style import write_style
from autolex.pipeline.problem_list import list_problems
from autolex.pipeline.records import PROBLEMS
from autolex.pipeline.step import log


def write_checked_corpus(corpus: Corpus, name: str, data: Path, lexicon: Lexicon | None = None) -> None:
    corpus.require_usable()
    from autolex.corpus.manifests import write_corpus  # a corpus that is refused need not wait for Lhotse

    losses = [problem for problem in corpus.problems if problem.lost]
    notes = [f"Problems that left speech out: {len(losses)}. They are in data/problems.txt."] if losses else []
    write_corpus(data, corpus.sets, CorpusInfo(name, corpus.notes + notes), lexicon, corpus.orthography)
    list_problems(corpus.problems, data)
    write_style(style_of(corpus), data)
    tell_of_problems(corpus)
    if corpus.problems:
        log.warning(
            "losses: %d, notes: %d, all in %s", len(losses), len(corpus.problems) - len(losses), data / PROBLEMS
        )
