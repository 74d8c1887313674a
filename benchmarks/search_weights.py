"""Fit the weights that make a search's scores probabilities, and show how well those in use are calibrated.

The queries are a corpus's words, some of its phrases, and as many words again that it lacks.
"""

import random
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from keywords import are_right, occurrences
from scipy.optimize import minimize
from scipy.special import expit

import autolex
from autolex.api.archive import indexed
from autolex.api.paths import model_folder
from autolex.api.searching import parse_queries
from autolex.base.errors import raise_error
from autolex.corpus.reader import read_corpus
from autolex.model.pronouncer import read_pronouncer
from autolex.pipeline.step import Parser, log, run
from autolex.report.markdown import table
from autolex.retrieval.spotting import FEATURES, find_candidates

_BANDS = ((0.05, 0.2), (0.2, 0.5), (0.5, 0.8), (0.8, 1.0))


def labelled(model: Path, said: Sequence[autolex.Transcript], others: set[str]) -> tuple[np.ndarray, ...]:
    """Each candidate's features, its score, and whether it is right."""
    rng = random.Random(0)
    words = occurrences(said)
    phrases = occurrences(said, 2) | occurrences(said, 3)
    absent = sorted(others - words.keys())
    texts = [*words, *rng.sample(sorted(phrases), len(words) // 5), *rng.sample(absent, min(len(absent), len(words)))]
    hits = []
    found = []
    with model_folder(model) as folder, indexed(folder, [own.audio for own in said], None, 1, raise_error) as archive:
        queries = parse_queries(texts, read_pronouncer(folder), lambda error: log.warning("%s", error))
        for block in archive.index.blocks(archive.paths):
            for query in queries:
                own = find_candidates(query, block)
                for place, row, score in zip(block.places(own.spans), own.features, own.probabilities, strict=True):
                    for audio in archive.paths.get(place[0], ()):
                        hits.append(autolex.Hit(query.text, audio, *place[1:], score))
                        found.append(row)
    return np.array(found), np.array([hit.score for hit in hits]), are_right(hits, words | phrases)


def fitted(features: np.ndarray, right: np.ndarray) -> np.ndarray:
    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        odds = features @ weights
        return (np.logaddexp(0, odds) - right * odds).sum(), features.T @ (expit(odds) - right)

    return minimize(loss, np.zeros(len(FEATURES)), jac=True).x


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/search_weights.py held_out others work/exp/best work/exp/joint_gmm")
    parser.add_argument("corpus", type=Path, help="that no model has heard or read")
    parser.add_argument("others", type=Path, help="a corpus whose words are the queries that do not occur")
    parser.add_argument("models", type=Path, nargs="+")
    args = parser.parse_args()
    said = autolex.align(args.models[0], args.corpus, nj=1).transcripts
    others = {word for part in read_corpus(args.others).segments.values() for own in part for word in own.words}
    rows = []
    for model in args.models:
        features, scores, right = labelled(model, said, others)
        shares = [f"{right[(low < scores) & (scores <= high)].mean():.0%}" for low, high in _BANDS]
        rows.append([model, *shares, *fitted(features, right)])
    print(*table(["Model", *(f"Right at {low} to {high}" for low, high in _BANDS), *FEATURES], rows), sep="\n")


if __name__ == "__main__":
    run(main)
