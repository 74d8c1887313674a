"""Cluster the frames of words into acoustic elements by LBG. OUT/codebooks.npz has the centres for each size."""

from pathlib import Path

from autolex.base.files import write_arrays
from autolex.pipeline.experiment import Experiment, add_features_option, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.time_marks import read_word_times
from autolex.units.aae import CODEBOOKS_FILE, AaeConfig, cluster_frames


def main() -> None:
    parser = experiment_parser(__doc__)
    add_features_option(parser)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    exp = Experiment(args, decodes=False)
    if args.features:
        exp.start_from(args.features)
    times = read_word_times(args.words, exp.train)
    codebooks = cluster_frames(exp.train, times, exp.config(AaeConfig, "aae"), exp.runtime)
    write_arrays(args.out / CODEBOOKS_FILE, {str(size): centres for size, centres in codebooks.items()})


if __name__ == "__main__":
    run(main)
