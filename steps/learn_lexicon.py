"""Learn a pronunciation for each word in one-state units, and the units' mixtures, by turns."""

from pathlib import Path

import numpy as np

from autolex.base.errors import AutolexError
from autolex.base.files import read_arrays
from autolex.pipeline.model_folder import read_extras
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import add_features_option, features_input
from autolex.pipeline.step_output import finish_training
from autolex.pipeline.time_marks import read_word_times
from autolex.units.aae import CODEBOOKS_FILE, AaeConfig, learn_from_codebooks, learn_jointly, one_state_units
from autolex.units.splitting.files import LABELLER_FILE, read_labeller


def read_codebooks(path: Path, dim: int) -> dict[int, np.ndarray]:
    arrays = read_arrays(path)
    if not arrays or not all(name.isdigit() and array.shape[1:] == (dim,) for name, array in arrays.items()):
        raise AutolexError(f"{path}: expected centres of {dim} features, each array named by its number of elements")
    return {int(name): array for name, array in arrays.items()}


def main() -> None:
    parser = experiment_parser(__doc__)
    add_features_option(parser)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument(
        "units", type=Path, help="the output of cluster_frames, with the same --features, or of split_states"
    )
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = features_input(setup)
    trainer = source.data.trainer
    evaluator = source.new_evaluator()
    config = setup.config(AaeConfig, "aae")
    times = read_word_times(args.words, trainer.data)
    extras = {}
    if (args.units / LABELLER_FILE).exists():
        labeller, _ = read_labeller(args.units)
        labels = labeller.label_all(trainer.data, setup.runtime)
        start = one_state_units(labels, labeller.num_states, "s", times, trainer)
        best = learn_jointly(start, times, config, trainer, evaluator)
        extras = read_extras(args.units)
    else:
        codebooks = read_codebooks(args.units / CODEBOOKS_FILE, trainer.dim)
        best = learn_from_codebooks(codebooks, times, config, trainer, evaluator)
    finish_training(source.output(best.system, evaluator, **best.settings)).with_extras(extras).save(args.out)


if __name__ == "__main__":
    run(main)
