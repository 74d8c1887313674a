"""Measure systems' units against the corpus's phone times on dev, beside k-means with as many clusters.

A system's units come from forced alignment. One that has a labeller is also measured by its labels alone.
"""

from pathlib import Path

import numpy as np

from autolex.alignment.aligner import Aligner
from autolex.base.errors import AutolexError
from autolex.base.files import write_lines
from autolex.features.dataset import Dataset, Span, runs
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.report.markdown import page
from autolex.report.unit_plots import plot_units_against_phones
from autolex.scoring.units import UnitMeasures, measure_units
from autolex.units.lbg import lbg, nearest
from autolex.units.splitting.files import LABELLER_FILE, read_labeller

KMEANS_MINUTES = 30


def inventories(folder: Path, dev: Dataset, setup: Setup) -> dict[str, tuple[int, dict[str, list[Span]]]]:
    """By name: the number of units, and each utterance's units."""
    found = {}
    if (folder / "model.json").exists() or not (folder / LABELLER_FILE).exists():
        system = setup.read_trained(folder).aligner.unadapted
        alignments = Aligner(system, setup.runtime).align(dev)
        found[folder.name] = len(system.hmm.units), {id: a.units(system.hmm) for id, a in alignments.items()}
    if (folder / LABELLER_FILE).exists():
        labeller, _ = read_labeller(folder)
        labels = labeller.label_all(dev, setup.runtime)
        found[f"{folder.name}_labels"] = (
            labeller.num_states,
            {id: runs(states) for id, states in labels.items()},
        )
    return found


def row(name: str, size: int, utterances: int, measures: UnitMeasures) -> list[object]:
    return [
        name,
        size,
        utterances,
        *(f"{x:.3f}" for x in (measures.nmi, measures.purity, *measures.boundaries)),
    ]


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("out", type=Path, help="the folder for the table and the plots")
    parser.add_argument("models", type=Path, nargs="+", help="model or labeller folders")
    args = parser.parse_args()
    setup = Setup.start(args)
    dev = setup.plain("dev").with_times("phone", setup.data / "dev")
    frames = np.concatenate([shard.features for shard in setup.train.at_most(KMEANS_MINUTES).shards])
    rows = []
    for folder in args.models:
        for name, (size, units) in inventories(folder, dev, setup).items():
            covered = [utterance for utterance in dev if utterance.id in units]
            if not covered:
                raise AutolexError(f"{folder}: aligns no dev utterance that has phone times")
            measures = measure_units((units[u.id], u.times["phone"]) for u in covered)
            codebook = lbg(frames, size, setup.runtime.rng(size))
            baseline = measure_units((runs(nearest(u.features, codebook)), u.times["phone"]) for u in covered)
            rows += [row(name, size, len(covered), measures), row("k-means", size, len(covered), baseline)]
            plot_units_against_phones(measures, args.out / f"units_{name}.png")
    header = ["Units", "Number", "Utterances", "NMI", "Purity", "Boundary precision", "Recall", "F"]
    table = page("Units against phones, on dev", header, rows)
    write_lines(args.out / "units.md", table)
    print(*table, sep="\n")


if __name__ == "__main__":
    run(main)
