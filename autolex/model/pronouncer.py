"""The part of a model that leads from words to the recogniser's states. It opens in a fraction of the whole's time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from autolex.base.config import build
from autolex.lang.g2p import LetterG2p
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon, Variants
from autolex.lang.orthography import Orthography, read_orthography
from autolex.model.header import FORMAT, HEADER, read_header
from autolex.model.lexicon_files import DICTIONARY, read_checked_lexicon, read_g2p_network, read_words
from autolex.model.part_files import ALIGNER_HMM, NETWORK_HMM, read_hmm


@dataclass(frozen=True, eq=False)
class Pronouncer:
    orthography: Orthography
    lexicon: Lexicon
    dictionary: Lexicon | None  # an expert's
    g2p: LetterG2p | None
    hmm: Hmm

    def variants(self, words: Sequence[str]) -> dict[str, Variants]:
        """Of those that it has a fair idea how to say."""
        own = Lexicon({word: self.lexicon.entries[word] for word in words if word in self.lexicon.entries})
        found = (own.extended(self.dictionary, words, self.orthography.keep_case) if self.dictionary else own).entries
        new = [word for word in words if word not in found and self.g2p and self.g2p.mostly_knows(word)]
        return found | self.g2p.variants(new) if self.g2p and new else found


def read_pronouncer(folder: Path) -> Pronouncer:
    header = read_header(folder)
    if header.format < FORMAT:
        from autolex.model.files import read_model  # it imports all that recognition needs

        model = read_model(folder)
        system = model.system
        return Pronouncer(model.orthography, system.lexicon, model.aligner.dictionary, system.g2p, system.hmm)
    settings = header.aligner.settings
    units = build(list[str], settings.get("units"), f"{folder / HEADER}: aligner")
    hmm = read_hmm(units, folder / (NETWORK_HMM if NETWORK_HMM in header.recogniser.files else ALIGNER_HMM))
    orthography = read_orthography(folder)
    lexicon, g2p = read_words(folder, hmm, orthography, read_g2p_network)
    dictionary = read_checked_lexicon(folder / DICTIONARY, hmm) if settings.get("dictionary") else None
    return Pronouncer(orthography, lexicon, dictionary, g2p, hmm)
