"""Do the confidences of `autolex transcribe` tell right words from wrong ones, and are they probabilities?"""

from pathlib import Path

import numpy as np
from kaldialign import align

import autolex
from autolex.corpus.reader import read_corpus
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/confidence.py egs/an4/s5/exp/best egs/an4/s5/data/dev")
    parser.add_argument("model", type=Path)
    parser.add_argument("corpus", type=Path, help="with one utterance a file, and none that the model trained on")
    parser.add_argument("--nj", type=int)
    args = parser.parse_args()
    said = {s.audio: s.words for part in read_corpus(args.corpus).segments.values() for s in part}
    right, confidences = [], []
    for transcript in autolex.transcribe(args.model, said, nj=args.nj):
        pairs = align(said[transcript.audio], transcript.text.lower().split(), "")
        right += [written == heard for written, heard in pairs if heard]
        confidences += [word.confidence for word in transcript.words]
    good, p = np.array(right), np.array(confidences)
    area = (1 + np.sign(p[good, None] - p[~good]).mean()) / 2
    entropy, plain = (-np.log(np.where(good, q, 1 - q)).mean() for q in (p, good.mean()))
    print(f"{good.sum()} of {len(good)} words are right")
    print(f"area under the ROC curve: {area:.3f}; normalised cross-entropy: {1 - entropy / plain:.3f}\n")
    bands = {f"{a} to {b}": (a < p) & (p <= b) for a, b in ((0, 0.5), (0.5, 0.8), (0.8, 0.95), (0.95, 1))}
    rows = [[name, str(own.sum()), f"{100 * good[own].mean():.0f}%"] for name, own in bands.items() if own.any()]
    print("\n".join(table(["Confidence", "Words", "Right"], rows)))


if __name__ == "__main__":
    run(main)
