"""Score a model, or any recogniser's hypotheses, on a transcribed corpus: WER and CER, each speaker's errors, and the
aligned errors as sclite shows them."""

import json
from pathlib import Path

from autolex.api.evaluation import evaluate
from autolex.pipeline.corpus_options import add_reader_options, reader_options
from autolex.pipeline.step import Parser
from autolex.report.evaluation import evaluation_page

EXAMPLE = "autolex evaluate maria_model more_of_maria\nautolex evaluate other_tool.ctm my_corpus --format json"


def main(argv: list[str]) -> int:
    parser = Parser(__doc__, EXAMPLE)
    help = "a model; or hypotheses, as transcribe's text, Kaldi's text or CTM, in a file or a folder"
    parser.add_argument("source", type=Path, metavar="SOURCE", help=help)
    parser.add_argument("corpus", type=Path, metavar="CORPUS", help="in any form that autolex validate reads")
    parser.add_argument("--set", choices=["train", "dev", "test", "all"], help="by default test, if there is one")
    parser.add_argument("--format", type=str.lower, choices=["text", "json"], default="text", help="(default: text)")
    parser.add_argument("--nj", type=int, metavar="J", help="parallel jobs; by default one a core")
    add_reader_options(parser)
    args = parser.parse_args(argv)
    scores = evaluate(args.source, args.corpus, set=args.set, options=reader_options(args), nj=args.nj)
    print(json.dumps(scores, ensure_ascii=False) if args.format == "json" else "\n".join(evaluation_page(scores)))
    return 0
