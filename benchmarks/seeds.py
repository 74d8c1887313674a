"""The WER of systems over several seeds' work folders, and paired tests of one system against each of the others.

A test pairs the utterances, with each one's errors added up over the seeds that both systems have.
"""

from pathlib import Path

import numpy as np

from autolex.corpus.sets import read_transcripts
from autolex.formats.kaldi import read_text_table
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table
from autolex.scoring.wer import Score, paired_p_value, score


def scores_of(works: list[Path], system: str, name: str) -> dict[Path, Score]:
    files = {work: work / "exp" / system / f"decode_{name}" / "hyp.txt" for work in works}
    found = {work: read_text_table(file) for work, file in files.items() if file.exists()}
    return {work: score(read_transcripts(work / "data" / name), heard) for work, heard in found.items()}


def p_value(first: dict[Path, Score], second: dict[Path, Score]) -> float:
    shared = first.keys() & second.keys()
    return paired_p_value(*(Score(np.sum([own[work].counts for work in shared], axis=0)) for own in (first, second)))


def main() -> None:
    parser = Parser(__doc__, 'python benchmarks/seeds.py --systems "joint_dnn grapheme_dnn" seed0 seed1 seed2')
    parser.add_argument("--systems", required=True, help="the first is tested against the others")
    parser.add_argument("works", type=Path, nargs="+", help="work folders of one corpus")
    args = parser.parse_args()
    systems = args.systems.split()
    first = scores_of(args.works, systems[0], "test")
    rows = []
    for system in systems:
        row = [system]
        for name in ("dev", "test"):
            scores = scores_of(args.works, system, name)
            rates = [own.wer for own in scores.values()]
            row += [", ".join(f"{rate:.1f}" for rate in rates), f"{np.mean(rates):.1f}"]
        rows.append([*row, "" if system == systems[0] else f"{p_value(first, scores):.4f}"])
    print(
        *table(["System", "Dev, by seed", "Mean", "Test, by seed", "Mean", f"p against {systems[0]}"], rows), sep="\n"
    )


if __name__ == "__main__":
    run(main)
