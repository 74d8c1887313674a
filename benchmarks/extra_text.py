"""What more text for the language model costs: stage 11 and then ``transcribe``, once for each text.

It works on copies of a trained system. Stage 11 estimates the model, builds the graph, tunes on dev and decodes dev and
test. ``transcribe`` reads the model that this leaves, builds its graph, and decodes one recording.
"""

import os
import re
import shutil
import sys
from itertools import takewhile
from pathlib import Path

from costs import cost_of

from autolex.api.recipes import recipe_command
from autolex.base.files import read_json, refuse_filled, stream_lines
from autolex.corpus.clips import read_pairs
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table


def count_ngrams(arpa: Path) -> int:
    header = takewhile(lambda line: not line.startswith("\\1-grams"), stream_lines(arpa))
    return sum(map(int, re.findall(r"=(\d+)", " ".join(header))))


def measure(source: Path, system: str, text: Path, work: Path) -> list[object]:
    model = work / "exp" / system
    shutil.copytree(source / "data", work / "data")
    shutil.copytree(source / "exp" / system, model)
    options = ["--stage=11", "--nj=1", "--vocabulary=closed", f"--systems={system}", f"--extra-text={text}"]
    decoding = cost_of(recipe_command("custom", work, options), work / "recipe.log")
    recording, _ = next(iter(read_pairs(work / "data" / "dev")))
    command = [sys.executable, "-m", "autolex", "transcribe", "--nj=1", model, recording["sources"][0]["source"]]
    transcribing = cost_of(command, work / "transcribe.log")
    words = sum(len(line.split()) for line in stream_lines(text))
    dev_wer = read_json(model / "decode_dev" / "wer.json")["wer"]
    return [words, count_ngrams(model / "tuned" / "lm.arpa"), *map(round, [*decoding[:2], *transcribing[:2]]), dev_wer]


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/extra_text.py egs/mini_librispeech/s5 out small.txt large.txt")
    parser.add_argument("--system", default="grapheme_gmm")
    parser.add_argument("work", type=Path, help="a work folder in which the system is trained")
    parser.add_argument("out", type=Path, help="a new folder for the copies")
    parser.add_argument("texts", type=Path, nargs="+")
    args = parser.parse_args()
    refuse_filled(args.out)
    os.environ["XDG_CACHE_HOME"] = str(args.out.absolute() / "cache")  # no graph is there yet
    rows = [measure(args.work, args.system, text, args.out / str(number)) for number, text in enumerate(args.texts)]
    columns = ["Words", "N-grams", "Stage 11, CPU seconds", "MB", "transcribe, CPU seconds", "MB", "Dev WER"]
    print(*table(columns, rows), sep="\n")


if __name__ == "__main__":
    run(main)
