"""WER against the numbers of elements and mixtures: Table 2 and Figure 2 of Takahashi et al., on dev.

As in the paper, the features are not adapted to the speakers, whatever --adapt says.
"""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from autolex.acoustic.dnn_config import DnnConfig
from autolex.base.config import Count
from autolex.base.files import write_lines
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import plain_input
from autolex.pipeline.time_marks import read_word_times
from autolex.report.markdown import table
from autolex.report.plots import Point, line_plot
from autolex.training.em import doublings
from autolex.training.hybrid import best_hybrid, train_hybrid
from autolex.units.aae import AaeConfig, cluster_frames, learn_from_codebooks, refine_with_dnn


@dataclass(frozen=True)
class SweepConfig:
    elements: tuple[Count, ...]
    max_mixtures: Count


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("words", type=Path, help="the output of align_words")
    parser.add_argument("out", type=Path, help="the folder for the table and the plot")
    args = parser.parse_args()
    setup = Setup.start(args)
    sweep = setup.config(SweepConfig, "aae_sweep")
    config = setup.config(AaeConfig, "aae")
    dnn = setup.config(DnnConfig, "dnn")
    source = plain_input(setup)
    trainer = source.data.trainer.with_settings(max_mixtures=sweep.max_mixtures, patience=0)
    train = partial(train_hybrid, data=setup.train, config=dnn, runtime=setup.runtime)
    times = read_word_times(args.words, setup.train)
    rows = []
    lines: dict[str, list[Point]] = {"GMM": [], "DNN": []}
    for size in sweep.elements:
        evaluator = source.new_evaluator()
        codebooks = cluster_frames(
            setup.train, times, replace(config, elements=(size,), frames_per_element=1), setup.runtime
        )
        gmm = learn_from_codebooks(codebooks, times, config, trainer, evaluator)
        first = best_hybrid(gmm.system, setup.train, dnn, source.new_evaluator())
        network = refine_with_dnn(first.system, setup.train, train, config, source.new_evaluator())
        rows.append([size, *(entry["dev_wer"] for entry in evaluator.history), network.wer])
        lines["GMM"].append((size, gmm.wer))
        lines["DNN"].append((size, network.wer))
        header = ["Elements", *(f"{mixtures} mix" for mixtures in doublings(sweep.max_mixtures)), "DNN"]
        page = ["# Dev WER in percent, by elements and mixtures", "", *table(header, rows)]
        write_lines(args.out / "aae.md", [*page, "", "![The best WER for each number of elements](aae.png)"])
        line_plot(args.out / "aae.png", lines, "Number of elements", "Dev WER (%)")
    print(*page, sep="\n")


if __name__ == "__main__":
    run(main)
