"""Manifests for a user's corpus, in any form that the reader takes."""

import argparse
from pathlib import Path
from typing import get_type_hints

from autolex.cli.corpus_options import add_reader_options, reader_options
from autolex.cli.options import computing_parser, settings, start_runtime
from autolex.cli.step import log, run
from autolex.corpus.reader import Corpus, read_corpus
from autolex.corpus.sets import CorpusInfo
from autolex.corpus.training import for_training, long_segments
from autolex.files import write_lines
from autolex.lexicon import read_lexicon

SHOWN = 10


def cut(corpus: Corpus, args: argparse.Namespace) -> Corpus:
    """The imports are here, so that a change to the trainer does not outdate a corpus that needed none."""
    from autolex.api.cutting import CuttingConfig, with_long_recordings_cut

    parts = {name: settings(args, kind, name) for name, kind in get_type_hints(CuttingConfig).items()}
    return with_long_recordings_cut(corpus, CuttingConfig(**parts), start_runtime(args))


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("--lexicon", type=Path, help="an expert's lexicon, for the phone baselines")
    add_reader_options(parser)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("data", type=Path, help="the folder to write")
    args = parser.parse_args()
    options = reader_options(args)
    lexicon = read_lexicon(args.lexicon, options.encoding) if args.lexicon else None
    corpus = read_corpus(args.corpus, options)
    corpus = for_training(cut(corpus, args) if long_segments(corpus) else corpus)
    corpus.require_usable()
    from autolex.corpus.manifests import write_corpus  # a corpus that is refused need not wait for Lhotse

    losses = [problem for problem in corpus.problems if problem.lost]
    notes = [f"Problems that left speech out: {len(losses)}. They are in data/problems.txt."] if losses else []
    write_corpus(args.data, corpus.sets, CorpusInfo(args.corpus.resolve().name, corpus.notes + notes), lexicon)
    listing = args.data / "problems.txt"
    write_lines(listing, (f"{'lost' if problem.lost else 'note'}: {problem}" for problem in corpus.problems))
    for problem in losses[:SHOWN]:
        log.warning("left out: %s", problem)
    if corpus.problems:
        log.warning("losses: %d, notes: %d, all in %s", len(losses), len(corpus.problems) - len(losses), listing)


if __name__ == "__main__":
    run(main)
