"""Grow units by state splitting, without the transcripts. Writes the labeller, units.ctm and topology.png."""

from pathlib import Path

from autolex.base.files import write_lines
from autolex.features.frontend import FRAME_SHIFT
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.time_marks import UNITS
from autolex.report.unit_plots import plot_topology
from autolex.units.splitting.files import ctm_lines, write_labeller
from autolex.units.splitting.growth import SplittingConfig, grow_labellers


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    setup = Setup.start(args, decodes=False)
    config = setup.config(SplittingConfig, "splitting")
    [labeller] = grow_labellers(setup.train, [config.states], config, setup.runtime)
    labels = labeller.label_all(setup.train, setup.runtime)
    write_labeller(labeller, args.out)
    write_lines(args.out / UNITS, ctm_lines(labels, FRAME_SHIFT, {u.id: u.audio_frames for u in setup.train}))
    plot_topology(labeller, args.out / "topology.png")


if __name__ == "__main__":
    run(main)
