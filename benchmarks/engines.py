"""Compare the native and k2 engines on one model: do they agree, and how much faster is one?

Run it with a Python that has k2: the one that "utils/setup.sh --k2" prints.
"""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from autolex.alignment.aligner import BEAMS
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines import choose_engine
from autolex.graphs.engines.base import Engine
from autolex.graphs.fsa import Fsa
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.report.markdown import table


def compare(name: str, graphs: list[Fsa], search: Callable[[Engine], list]) -> list[object]:
    results, seconds = [], []
    for engine in map(choose_engine, ("native", "k2")):
        search(engine)  # compiles, and fills the caches
        start = time.process_time()
        results.append(search(engine))
        seconds.append(time.process_time() - start)
    same, differences = [], []
    for graph, ours, theirs in zip(graphs, *results, strict=True):
        differences.append(abs(ours.score / theirs.score - 1))
        if not hasattr(ours, "weights"):
            a, b = ((labels := graph.labels[path.arcs])[labels > 0] for path in (ours, theirs))
            same.append(a == b)
    agreement = f"{100 * np.concatenate(same).mean():.3f}%" if same else ""
    return [name, agreement, f"{max(differences):.1e}", seconds[1] / seconds[0]]


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("model", type=Path)
    args = parser.parse_args()
    setup = Setup.start(args)
    model = setup.read_trained(args.model)
    system = model.aligner.unadapted
    compiler = GraphCompiler(system.hmm, system.lexicon)
    utterances = [u for u in setup.plain("dev") if all(word in system.lexicon.entries for word in u.words)]
    scores = [system.acoustic.scores(u.features) for u in utterances]
    graphs = [compiler.training_graph(u.words) for u in utterances]
    loop, beam = compiler.hclg(model.lm).reweighted(system.weights.lm_weight, system.weights.word_penalty), BEAMS[1]
    rows = [
        compare("Forced alignment", graphs, lambda engine: engine.best_paths(graphs, scores, beam)),
        compare("Forward-backward", graphs, lambda engine: engine.posteriors(graphs, scores, beam)),
        compare("Decoding", [loop] * len(scores), lambda engine: engine.decode(loop, scores, BEAMS[0], 10_000)),
    ]
    print(f"{len(utterances)} dev utterances, {sum(map(len, scores))} frames")
    header = ["Search", "Frames with the same state", "Largest relative score difference", "k2's CPU time / native's"]
    print(*table(header, rows), sep="\n")


if __name__ == "__main__":
    run(main)
