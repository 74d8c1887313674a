"""Cluster the frames of words into acoustic elements by LBG. OUT/codebooks.npz has the centres for each size."""

from pathlib import Path

from autolex.base.files import write_arrays
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import add_features_option, features_input
from autolex.pipeline.time_marks import read_word_times
from autolex.units.aae import CODEBOOKS_FILE, AaeConfig, cluster_frames


def main() -> None:
    parser = experiment_parser(__doc__)
    add_features_option(parser)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    train = features_input(setup).data.train
    times = read_word_times(args.words, train)
    codebooks = cluster_frames(train, times, setup.config(AaeConfig, "aae"), setup.runtime)
    write_arrays(args.out / CODEBOOKS_FILE, {str(size): centres for size, centres in codebooks.items()})


if __name__ == "__main__":
    run(main)
