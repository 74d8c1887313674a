"""Grow units by state splitting from a folder of bare audio, or of (frames, features) .npy arrays.

Writes the labeller, each file's units with their times (units.ctm) and a picture (topology.png).
"""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import write_lines
from autolex.features.files import read_front_end, write_front_end
from autolex.features.frontend import FRAME_SHIFT, FeatureConfig
from autolex.pipeline.bare_input import array_features, audio_features, find_inputs
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.step import run
from autolex.report.unit_plots import plot_topology
from autolex.units.splitting.files import ctm_lines, read_labeller, write_labeller
from autolex.units.splitting.growth import SplittingConfig, grow_labellers


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("--states", type=int, help="in place of the number in splitting.yaml")
    parser.add_argument("--labeller", type=Path, help="label with this earlier output or sss_gmm, and grow nothing")
    parser.add_argument("--frame-shift", type=float, default=1.0, help="for arrays: the time between rows")
    parser.add_argument("input", type=Path, help="searched at any depth; for audio, a sub-folder is a speaker")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    runtime = start_runtime(args)
    config = settings(args, SplittingConfig, "splitting")
    paths = find_inputs(args.input)
    labeller, scaling = read_labeller(args.labeller) if args.labeller else (None, {})
    arrays = next(iter(paths.values())).suffix == ".npy"
    if labeller and arrays != bool(scaling):
        raise AutolexError(f"{args.labeller}: grown from {'arrays' if scaling else 'audio'}, unlike {args.input}")
    if arrays:
        data, scaling = array_features(paths, scaling)
    else:
        known = read_front_end(args.labeller) if labeller else settings(args, FeatureConfig, "features")
        data, front_end = audio_features(paths, known, runtime.jobs)
        write_front_end(front_end, args.out)
    if labeller is None:
        config = replace(config, states=args.states or config.states)
        [labeller] = grow_labellers(data, [config.states], config, runtime)
    write_labeller(labeller, args.out, **scaling)
    shift = args.frame_shift if arrays else FRAME_SHIFT
    write_lines(args.out / "units.ctm", ctm_lines(labeller.label_all(data, runtime), shift))
    plot_topology(labeller, args.out / "topology.png")


if __name__ == "__main__":
    run(main)
