"""Prune a model's pronunciation variants by forced alignment. A GMM is re-estimated after each round."""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError, some
from autolex.model.system import System
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pronunciation.prune import prune_lexicon


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--threshold", type=float, default=0.9, help="share of each word's uses to keep")
    parser.add_argument("--lexicon", type=Path, help="an expert's variants in the model's units, in place of its own")
    parser.add_argument("source", type=Path, help="a model folder")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    if not 0 <= args.threshold <= 1:
        parser.error(f"--threshold {args.threshold} is outside 0 to 1")
    exp = Experiment(args)
    source = exp.start_from(args.source)
    start = replace(source.system, lexicon=exp.lexicon(args.lexicon)) if args.lexicon else source.system
    if unknown := [unit for unit in start.lexicon.units if unit not in start.hmm.unit_id]:
        raise AutolexError(f"{args.lexicon}: {args.source} has no unit {some(unknown)}")

    def retrain(system: System) -> System:
        return exp.trainer.train(system, 1) if system.acoustic.kind == "gmm" else system

    system = prune_lexicon(start, exp.train, args.threshold, retrain, exp.runtime)
    log.info("pronunciations: %d before, %d after", len(start.lexicon.pairs()), len(system.lexicon.pairs()))
    expert = source.provenance.expert_lexicon or bool(args.lexicon)
    exp.save(exp.evaluator.evaluate(system, pruning=args.threshold).system, args.out, expert, source=source)


if __name__ == "__main__":
    run(main)
