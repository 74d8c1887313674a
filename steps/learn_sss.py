"""Grow units by state splitting, without the transcripts, then learn a lexicon in them."""

from pathlib import Path

from autolex.features.frontend import FRAME_SHIFT
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.step import run
from autolex.report.unit_plots import plot_topology
from autolex.units.aae import AaeConfig, learn_jointly, one_state_units
from autolex.units.splitting.files import ctm_lines, write_labeller
from autolex.units.splitting.growth import SplittingConfig, grow_labellers


def main() -> None:
    parser = experiment_parser(__doc__, word_times=True)
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    config, learning = exp.config(SplittingConfig, "splitting"), exp.config(AaeConfig, "aae")
    times = exp.word_times(args.alignments)
    [labeller] = grow_labellers(exp.train, [config.states], config, exp.runtime)
    labels = labeller.label_all(exp.train, exp.runtime)
    start = one_state_units(labels, labeller.num_states, "s", times, exp.trainer)
    best = learn_jointly(start, times, learning, exp.trainer, exp.evaluator)
    places = {utterance.id: utterance.audio_frames for utterance in exp.train}
    exp.save(best.system, args.out, files={"units.ctm": list(ctm_lines(labels, FRAME_SHIFT, places))})
    write_labeller(labeller, args.out)
    plot_topology(labeller, args.out / "topology.png")


if __name__ == "__main__":
    run(main)
