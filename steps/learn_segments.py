"""Learn units by segmentation and clustering, and a dictionary pruned by forced alignment."""

from pathlib import Path

from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.segments import training_change
from autolex.pipeline.step import log, run
from autolex.units.segments import SegmentConfig, cluster_labels, final_system, intermediate_system


def main() -> None:
    parser = experiment_parser(__doc__, word_times=True)
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config = exp.config(SegmentConfig, "segments")
    times = exp.word_times(args.alignments) if config.first_alignment == "times" else {}
    [labels] = cluster_labels(exp.train, training_change(exp), [config.clusters], config, exp.runtime)
    log.info("%d segments clustered", sum(map(len, labels.values())))
    system = intermediate_system(labels, times, config, exp.trainer)
    log.info("pruning %d pronunciations in %d units", len(system.lexicon.pairs()), len(system.lexicon.units))
    system = final_system(system, config, exp.trainer)
    exp.save(exp.evaluator.evaluate(system, clusters=config.clusters, pruning=config.pruning).system, args.out)


if __name__ == "__main__":
    run(main)
