"""Train a network of letters to rescore the lattices of an LF-MMI network of other units. Decoding tunes its weight."""

from pathlib import Path

from autolex.acoustic.dnn_config import DnnConfig
from autolex.alignment.aligner import Aligner
from autolex.base.errors import AutolexError
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.model.recognisers.two_views import TwoViewRecogniser
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_input import ModelInput, load_input
from autolex.pipeline.step_output import list_skipped
from autolex.training.chain.letter_view import train_letter_view


def with_letters(source: ModelInput, units: LfmmiRecogniser, letters: ModelInput) -> TwoViewRecogniser:
    data = source.data
    setup = data.setup
    config = setup.config(DnnConfig, "lfmmi/dnn").sized_for(data.train.minutes)
    alignments = Aligner(letters.system, setup.runtime).align(letters.data.train)
    unadapted = source.model.aligner.adapted(data.plain_train, {}, setup.runtime.jobs)
    return TwoViewRecogniser.of(units, train_letter_view(letters.system, alignments, unadapted, config, data.trainer))


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("spelled", type=Path, help="the GMM system of letters")
    parser.add_argument("source", type=Path, help="the output of train_dnn")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    letters = load_input(setup, args.spelled)
    if letters.system.g2p is None or letters.system.has_learned_g2p:
        raise AutolexError(f"{args.spelled}: its units are not letters")
    recogniser = source.model.recogniser
    if type(recogniser) is LfmmiRecogniser and not recogniser.layers:
        recogniser = with_letters(source, recogniser, letters)
    else:
        log.info("only a single LF-MMI network without pretrained layers gets one of letters beside it")
    list_skipped(source.output_of_parts(source.model.aligner, recogniser)).save(args.out)


if __name__ == "__main__":
    run(main)
