"""How much speech ``transcribe`` gives to the wrong speaker, in recordings whose TextGrids have a tier of speakers.

Only the time of recognised segments that lies in that tier's intervals counts. In each recording, the labels are paired
with the names so that most of it is right.
"""

from collections import Counter
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

import autolex
from autolex.base.files import read_text
from autolex.formats.textgrid import parse_textgrid
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table


def shared_seconds(transcript: autolex.Transcript, tier: str) -> np.ndarray:
    """(names, labels)"""
    [marked] = [own for own in parse_textgrid(read_text(transcript.audio.with_suffix(".TextGrid"))) if own.name == tier]
    seconds = Counter[tuple[str, str]]()
    for start, end, name in marked.intervals:
        for segment in transcript.segments:
            seconds[name.strip(), segment.speaker] += max(0, min(end, segment.end) - max(start, segment.start))
    names, labels = (sorted(set(own)) for own in zip(*seconds, strict=True))
    return np.array([[seconds[name, label] for label in labels] for name in names])


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/speakers.py work/exp/best interviews/*.wav")
    parser.add_argument("--tier", default="Speaker")
    parser.add_argument("--num-speakers", type=int, default=2)
    parser.add_argument("model", type=Path)
    parser.add_argument("audio", type=Path, nargs="+")
    args = parser.parse_args()
    rows = []
    for count in (1, args.num_speakers, None):
        transcripts = autolex.transcribe(args.model, args.audio, num_speakers=count, nj=1)
        tables = [shared_seconds(transcript, args.tier) for transcript in transcripts]
        right = sum(own[linear_sum_assignment(own, maximize=True)].sum() for own in tables)
        found = sorted(Counter(own.shape[1] for own in tables).items())
        wrong = 100 * (1 - right / sum(own.sum() for own in tables))
        rows.append([count or "not given", f"{wrong:.1f}", ", ".join(f"{n} in {times}" for n, times in found)])
    print(*table(["Speakers", "Wrong, in percent", "Speakers found, in so many recordings"], rows), sep="\n")


if __name__ == "__main__":
    run(main)
