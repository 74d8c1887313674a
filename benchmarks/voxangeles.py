"""VoxAngeles as a plain corpus, with the boundaries that its makers corrected by hand.

Chodroff et al.'s corpus (CC BY-NC 4.0) has single words of many languages. Each language becomes a speaker. A word is
spelled with the base letter of each of its phones, so an aligner gets one unit for each marked interval.
"""

import unicodedata
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from autolex.corpus.findings import Findings, ReaderOptions
from autolex.corpus.sources.textgrid import read_textgrid
from autolex.corpus.split import shuffle_key

Intervals = list[tuple[float, float, str]]


def is_reported(language: str) -> bool:
    """About half of the languages are for tuning, and the others for the figures."""
    return shuffle_key(language)[0] % 2 == 1


def read_tier(path: Path, names: tuple[str, ...]) -> Intervals:
    """The labelled intervals of the first tier that has one of these names."""
    tiers = read_textgrid(path, Findings(ReaderOptions()))
    return next((tier.intervals for tier in tiers if tier.name.lower() in names), [])


def base_letter(phone: str) -> str:
    letters = [char for char in unicodedata.normalize("NFD", phone) if unicodedata.category(char) == "Ll"]
    return letters[0] if letters else "ʔ"


def lay_out(clone: Path, corpus: Path) -> dict[str, Intervals]:
    """Write ``corpus/<language>/<word>.{wav,txt}``. Returns the phones of each ``<language>/<word>``."""
    marked = {}
    for archive in sorted((clone / "data" / "audited_aligned").glob("*.zip")):
        (corpus / archive.stem).mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory() as folder, zipfile.ZipFile(archive) as packed:
            packed.extractall(folder)
            for grid in sorted(Path(folder).rglob("[!.]*.TextGrid")):
                phones, audio = read_tier(grid, ("phone", "phones")), grid.with_suffix(".wav")
                unbroken = all(a[1] == b[0] for a, b in zip(phones, phones[1:], strict=False))
                if not (phones and unbroken and audio.exists()):
                    continue
                name = f"{archive.stem}/{grid.stem}"
                marked[name] = phones
                if not (corpus / f"{name}.txt").exists():
                    (corpus / f"{name}.wav").write_bytes(audio.read_bytes())
                    spelling = "".join(base_letter(phone) for *_, phone in phones)
                    (corpus / f"{name}.txt").write_text(spelling + "\n", encoding="utf-8")
    return marked
