"""An open vocabulary: rare words cut into pieces, from which the recogniser can also write new words.

A tie marks each side on which a piece joins another, as in ``wa⁀ ⁀mi⁀ ⁀tu``. Marking both sides tells the
context trees where a word begins and ends (Smit, Virpioja and Kurimo, "Improved Subword Modeling for WFST-Based
Speech Recognition").
"""

import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from autolex.base.config import Count, Share
from autolex.lang.interpolation import interpolate
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.ngram import TIE, NgramModel, Text
from autolex.lang.orthography import PLAIN, Orthography

_FIRST_CODE = 0xF0000  # a plane of private characters


@dataclass(frozen=True)
class PiecesConfig:
    whole_from: Count
    pieces: Count
    order: Count
    low_oov_rate: Share
    high_oov_rate: Share


def is_piece(word: str) -> bool:
    return word.startswith(TIE) or word.endswith(TIE)


def joined(tokens: Iterable[str]) -> list[str]:
    """From words and pieces to words."""
    return " ".join(tokens).replace(f"{TIE} {TIE}", "").split()


def open_model(
    sentences: Text,
    words: Iterable[str],
    config: PiecesConfig,
    extra: Text = (),
    share: float = 1.0,
    orthography: Orthography = PLAIN,
) -> NgramModel:
    """An n-gram model of the frequent words and of the rare words' pieces. ``words`` are kept whole too.

    The model of any ``extra`` text is mixed in, and ``share`` is left to the sentences'.
    """
    counts = Counter(chain(*sentences, *extra))
    cuts = cut_words(list(counts), config.pieces, orthography)
    cuts = {word: _tied(parts) for word, parts in cuts.items() if counts[word] < config.whole_from}
    letters = sorted({letter for word in counts for letter in _letters(word, orthography)})
    spare = [piece for letter in letters for piece in _tied([letter] * 3)]

    def in_pieces(text: Text) -> Text:
        return [[token for word in sentence for token in cuts.get(word, [word])] for sentence in text]

    own = kneser_ney(in_pieces(sentences), config.order, [*words, *spare])
    return interpolate(own, kneser_ney(in_pieces(extra), config.order), share) if extra else own


def cut_words(words: Sequence[str], size: int, orthography: Orthography = PLAIN) -> dict[str, list[str]]:
    """Each word's pieces under sentencepiece's unigram model. It sees a letter with its marks as one character."""
    import sentencepiece

    letters = sorted({letter for word in words for letter in _letters(word, orthography)})
    code = {letter: chr(_FIRST_CODE + index) for index, letter in enumerate(letters)}
    coded = {word: "".join(code[letter] for letter in _letters(word, orthography)) for word in sorted(words)}
    model = io.BytesIO()
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(coded.values()),
        model_writer=model,
        vocab_size=len(letters) + size + 3,  # it keeps three symbols of its own
        hard_vocab_limit=False,
        character_coverage=1.0,
        normalization_rule_name="identity",
        add_dummy_prefix=False,
        split_by_unicode_script=False,
        num_threads=1,
        minloglevel=2,
    )
    cutter = sentencepiece.SentencePieceProcessor(model_proto=model.getvalue())
    return {
        word: [
            "".join(letters[ord(char) - _FIRST_CODE] for char in piece) for piece in cutter.encode(text, out_type=str)
        ]
        for word, text in coded.items()
    }


def _letters(word: str, orthography: Orthography) -> list[str]:
    """Each letter keeps its marks and the soundless signs after it, so that a piece can always be pronounced."""
    kinds = "".join("." if char == "-" or unicodedata.category(char) in ("Mn", "Cf") else "x" for char in word)
    return orthography.joined([word[match.start() : match.end()] for match in re.finditer(r"\.*x\.*|\.+", kinds)])


def _tied(parts: Sequence[str]) -> list[str]:
    return f"{TIE} {TIE}".join(parts).split()
