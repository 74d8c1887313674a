"""Manifests for a user's corpus, in any form that the reader takes."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import get_type_hints

from autolex.corpus.growth import EarlierSets
from autolex.corpus.reader import Corpus, read_corpus
from autolex.corpus.training import for_training, long_segments, read_expert_lexicon
from autolex.pipeline.corpus_files import write_checked_corpus
from autolex.pipeline.corpus_options import add_reader_options, reader_options
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.step import run


def cut(corpus: Corpus, args: argparse.Namespace) -> Corpus:
    """The imports are here, so that a change to the trainer does not outdate a corpus that needed none."""
    from autolex.pipeline.cutting import CuttingConfig, with_long_recordings_cut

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
    lexicon, notes = read_expert_lexicon(args.lexicon, options) if args.lexicon else (None, [])
    corpus = read_corpus(args.corpus, options, expert_words=lexicon.entries if lexicon else ())
    corpus = for_training(cut(corpus, args) if long_segments(corpus) else corpus, EarlierSets.read(args.data))
    write_checked_corpus(
        replace(corpus, problems=notes + corpus.problems), args.corpus.resolve().name, args.data, lexicon
    )


if __name__ == "__main__":
    run(main)
