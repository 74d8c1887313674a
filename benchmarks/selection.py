"""Does a model gain more from the speech that `autolex suggest` chooses than from as much that is drawn at random?

Each seed draws two thirds of the rest of a corpus as the archive. The model is updated with each choice from that.
"""

import random
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import autolex
from autolex.api.archive import indexed
from autolex.api.paths import audio_files, model_folder
from autolex.api.suggestion import first_minutes, untranscribed
from autolex.base.errors import raise_error
from autolex.base.files import read_json, read_text
from autolex.corpus.growth import EarlierSets
from autolex.pipeline.step import Parser, log, run
from autolex.report.markdown import table


def updated(work: Path, stretches: Sequence[autolex.Stretch], folder: Path) -> tuple[float, int]:
    """The test WER, and the words that had to be transcribed."""
    recordings = {stretch.audio for stretch in stretches}
    for file in (file for audio in recordings for file in (audio, audio.with_suffix(".txt"))):
        link = folder / "corpus" / file.parent.name / file.name
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(file.resolve())
    model = autolex.update(work, folder / "corpus", folder / "model", nj=1)
    words = sum(len(read_text(audio.with_suffix(".txt")).split()) for audio in recordings)
    log.info("words: %d", words)
    return read_json(model / "update.json")["after"]["wer"], words


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/selection.py work rest")
    parser.add_argument("work", type=Path, help="a work folder")
    parser.add_argument("rest", type=Path, help="a folder for each speaker, of short recordings with their .txt")
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--index", type=Path)
    args = parser.parse_args()
    files = audio_files(args.rest)
    rows = []
    for seed in args.seeds:
        rng = random.Random(seed)
        offered = sorted(rng.sample(files, 2 * len(files) // 3))
        with model_folder(args.work) as model, indexed(model, offered, args.index, 1, raise_error) as archive:
            stretches = list(untranscribed(archive, EarlierSets([])))
        with tempfile.TemporaryDirectory() as folder:
            chosen = autolex.suggest(args.work, offered, Path(folder, "to_do"), minutes=args.minutes, index=args.index)
            drawn = first_minutes(rng.sample(stretches, len(stretches)), args.minutes)
            results = [updated(args.work, own, Path(folder, name)) for name, own in (("a", chosen), ("b", drawn))]
        rows.append([seed, *results[0], *results[1]])
    rows.append(["Mean", *np.mean([row[1:] for row in rows], axis=0).tolist()])
    print(*table(["Seed", "Chosen: WER", "Words", "At random: WER", "Words"], rows), sep="\n")


if __name__ == "__main__":
    run(main)
