"""The inner loops against their peers, side by side on a trained GMM system. Each figure is a ratio of CPU times.

It needs the extra "benchmarks". benchmarks/engines.py has the comparison with k2.
"""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import kaldi_decoder
import kaldifst
import numpy as np
from dtaidistance import dtw_ndim
from threadpoolctl import threadpool_limits

from autolex.acoustic.gmm import expand
from autolex.alignment.aligner import Aligner
from autolex.compute.jobs import Jobs
from autolex.decoding.decoder import Decoder
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.engines.native import min_active
from autolex.graphs.fsa import FINAL, Fsa
from autolex.model.system import System
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_finished
from autolex.pipeline.training_data import TrainingData
from autolex.report.markdown import table
from autolex.units.dtw import all_pairs

Row = tuple[str, str, float, str]
_BLOCK = 1 << 18  # products at a time, so that the bare product also stays in the cache


def race(*entrants: Callable[[], Any], rounds: int = 3) -> tuple[list[float], list[Any]]:
    """Each one's best time of several turns, and its result."""
    times, results = [np.inf] * len(entrants), [None] * len(entrants)
    for _ in range(rounds):
        for index, entrant in enumerate(entrants):
            start = time.process_time()
            results[index] = entrant()
            times[index] = min(times[index], time.process_time() - start)
    return times, results


def as_openfst(graph: Fsa) -> Any:
    rows = zip(graph.arcs.tolist(), (-graph.scores).tolist(), strict=True)
    text = "".join(f"{a} {b} {max(label, 0)} 0 {cost}\n" for (a, b, label), cost in rows if label != FINAL)
    finals = graph.labels == FINAL
    best: dict[int, float] = {}
    for state, score in zip(graph.arcs[finals, 0].tolist(), graph.scores[finals].tolist(), strict=True):
        best[state] = max(score, best.get(state, -np.inf))
    text += "".join(f"{state} {-score}\n" for state, score in best.items())
    return kaldifst.StdConstFst(kaldifst.compile(text, keep_state_numbering=True))


def decoding(system: System, data: TrainingData) -> Row:
    """A search error is a path that scores clearly less than the other decoder's, or no path."""
    decoder, engine = (
        Decoder.of(system, data.setup.lm, data.setup.decode_config, data.setup.runtime),
        data.setup.runtime.engine,
    )
    graph = decoder.graph.reweighted(system.weights.lm_weight, system.weights.word_penalty)
    beam, active = decoder.config.beam_for(system.weights), decoder.config.max_active
    scores, fst = [system.acoustic.scores(u.features) for u in data.dev.at_most(6)], as_openfst(graph)
    peer = kaldi_decoder.FasterDecoder(
        fst, kaldi_decoder.FasterDecoderOptions(beam=beam, max_active=active, min_active=min_active(active))
    )
    decodables = [kaldi_decoder.DecodableCtc(x) for x in scores]

    def theirs() -> list[float]:
        totals = []
        for decodable in decodables:
            peer.decode(decodable)
            weight = kaldifst.get_linear_symbol_sequence(peer.get_best_path()[1])[3]
            totals.append(-weight.value1 - weight.value2 if peer.reached_final() else -np.inf)
        return totals

    def ours() -> list[float]:
        return [path.score if path else -np.inf for path in engine.decode(graph, scores, beam, active)]

    times, (own, other) = race(ours, theirs)
    errors = [int((np.array(a) < np.array(b) - 0.5).sum()) for a, b in ((own, other), (other, own))]
    remark = f"{len(graph.arcs)} arcs; search errors in {len(scores)} utterances: {errors[0]}, and the peer {errors[1]}"
    return "Beam decoding", "FasterDecoder's time over ours", times[1] / times[0], remark


def bare_product(rows: np.ndarray, expanded: np.ndarray) -> None:
    step = max(128, _BLOCK // len(rows) // 64 * 64)
    for start in range(0, len(expanded), step):
        rows @ expanded[start : start + step].T


def scoring(system: System, data: TrainingData) -> Row:
    gmm, features = system.gmm, [u.features for u in data.dev.at_most(3)]
    expanded = [expand(x) for x in features]
    times, _ = race(
        lambda: [len(gmm.scores(x)) for x in features], lambda: [bare_product(gmm.matrix, x) for x in expanded]
    )
    return "GMM scores", "ours over the bare product's", times[0] / times[1], f"{len(gmm.weights)} Gaussians"


def em_pass(system: System, data: TrainingData) -> Row:
    """The products are only those that the pass needs: each utterance with the Gaussians that its transcript can
    reach, and each state's frames with its own Gaussians, twice."""
    gmm, trainer = system.gmm, data.trainer.on(data.train.at_most(40))
    compiler, alignments = (
        GraphCompiler(system.hmm, system.lexicon),
        Aligner(system, data.setup.runtime).align(trainer.data),
    )
    aligned = [u for u in trainer.data if u.id in alignments]
    expanded = [expand(u.features) for u in aligned]
    reached = [gmm.select(compiler.training_graph(u.words).compacted()[1]).matrix for u in aligned]
    frames, pdfs = np.concatenate(expanded), np.concatenate([alignments[u.id].pdfs for u in aligned])
    by_pdf = np.split(frames[np.argsort(pdfs)], np.cumsum(np.bincount(pdfs, minlength=gmm.num_pdfs))[:-1])

    def products() -> None:
        for rows, x in zip(reached, expanded, strict=True):
            bare_product(rows, x)
        for rows, x in zip(np.split(gmm.matrix, gmm.offsets[1:-1]), by_pdf, strict=True):
            (rows @ x.T) @ x

    def every_state() -> None:
        for x in expanded:
            bare_product(gmm.matrix, x)

    times, _ = race(lambda: trainer.with_settings(updates=1).train(system, 1), products, every_state)
    remark = f"{trainer.data.minutes:.0f} minutes; {times[0] / times[2]:.2f} over the product with all Gaussians"
    return "One EM pass", "ours over the bare products'", times[0] / times[1], remark


def warping(data: TrainingData) -> Row:
    rng, features = np.random.default_rng(0), data.train.at_most(5).shards[0].features
    segments = [features[start : start + rng.integers(4, 26)] for start in rng.integers(len(features) - 26, size=600)]
    doubles = [np.ascontiguousarray(x, float) for x in segments]
    times, (own, other) = race(
        lambda: all_pairs(segments, Jobs()), lambda: dtw_ndim.distance_matrix_fast(doubles, parallel=False)
    )
    remark = f"{len(segments)} segments; median difference {np.median(np.abs(own - other)):.0e}"
    return "All-pairs DTW", "dtaidistance's time over ours", times[1] / times[0], remark


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("model", type=Path)
    args = parser.parse_args()
    args.nj = 1
    setup = Setup.start(args)
    source = load_finished(setup, args.model)
    system = source.model.aligner.system
    with threadpool_limits(1):
        rows = [
            decoding(system, source.data),
            scoring(system, source.data),
            em_pass(system, source.data),
            warping(source.data),
        ]
    print(*table(["Work", "Figure", "Ratio", "Of"], rows), sep="\n")


if __name__ == "__main__":
    run(main)
