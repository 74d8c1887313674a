"""Prune a model's pronunciation variants by forced alignment. A GMM is re-estimated after each round."""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_input import load_input, read_expert_lexicon
from autolex.pipeline.step_output import finish_training, list_skipped
from autolex.pronunciation.prune import prune_lexicon
from autolex.units.segments import SegmentConfig


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--threshold", type=float, default=0.9, help="share of each word's uses to keep")
    parser.add_argument("--settings", choices=["segments"], help="take the threshold from this file instead")
    parser.add_argument("--lexicon", type=Path, help="an expert's variants in the model's units, in place of its own")
    parser.add_argument("source", type=Path, help="a model folder")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    if not 0 <= args.threshold <= 1:
        parser.error(f"--threshold {args.threshold} is outside 0 to 1")
    setup = Setup.start(args)
    threshold = setup.config(SegmentConfig, "segments").pruning if args.settings else args.threshold
    source = load_input(setup, args.source)
    start = source.system
    if args.lexicon:
        source, lexicon = read_expert_lexicon(source, args.lexicon)
        start = replace(start, lexicon=lexicon)
    if unknown := [unit for unit in start.lexicon.units if unit not in start.hmm.unit_id]:
        raise AutolexError(f"{args.lexicon}: {args.source} has no unit {some(unknown)}")
    system = prune_lexicon(start, threshold, source.data.trainer)
    log.info("pronunciations: %d before, %d after", len(start.lexicon.pairs()), len(system.lexicon.pairs()))
    output = finish_training(source.output(system)) if system.has_gmm else list_skipped(source.hybrid_output(system))
    output.save(args.out)


if __name__ == "__main__":
    run(main)
