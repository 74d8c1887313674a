"""Write the times of the training words to OUT/words.ctm: the corpus's own, or else by forced alignment."""

from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.time_marks import WORDS, write_time_marks
from autolex.pronunciation.learn import word_times


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the model that aligns")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    model = None if setup.train.has_times("word") else setup.read_trained(args.source)
    if model and model.provenance.expert_lexicon:
        raise AutolexError(f"{args.source}: uses an expert lexicon, which must not reach a learned system")
    times = word_times(setup.train, model.aligner.unadapted if model else None, setup.runtime)
    write_time_marks(args.out / WORDS, times, setup.train)


if __name__ == "__main__":
    run(main)
