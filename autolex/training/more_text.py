"""A finished model's language models, once there is more text."""

import math
from dataclasses import replace
from itertools import chain

from autolex.base.config import defaults
from autolex.graphs.runtime import Runtime
from autolex.lang.interpolation import interpolate
from autolex.lang.kneser_ney import kneser_ney
from autolex.lang.ngram import NgramModel, Text
from autolex.lang.pieces import PiecesConfig, is_piece, open_model
from autolex.model.model import Model
from autolex.training.enrolment import is_word_list, with_new_words
from autolex.training.neural_lm_config import NeuralLmConfig, Texts


def from_all_text(model: Model, sentences: Text, runtime: Runtime) -> Model:
    """Of the same kinds. The n-gram model is estimated anew, and the neural one goes on."""
    if any(map(is_piece, model.lm.words)):
        lm = open_model(sentences, [], defaults(PiecesConfig, "pieces"), orthography=model.orthography)
    else:
        lm = kneser_ney(sentences, model.lm.order)
    if model.neural_lm is None:
        return replace(model, lm=lm)
    from autolex.training.neural_lm import continue_neural_lm  # it imports torch

    config = defaults(NeuralLmConfig, "neural_lm")
    return replace(model, lm=lm, neural_lm=continue_neural_lm(model.neural_lm, Texts(sentences), config, runtime))


def with_more_text(model: Model, sentences: Text) -> Model:
    """Where the old text is not at hand. The neural model would forget it, and so only hears of the new words."""
    extended = with_new_words(model, set(chain(*sentences)) - set(model.lm.words))
    if is_word_list(model.lm) or not any(sentences):
        return extended
    own = kneser_ney(sentences, model.lm.order)
    return replace(extended, lm=interpolate(own, model.lm, _share_of(own, model.lm)))


def _share_of(new: NgramModel, old: NgramModel) -> float:
    """By the roots of their sizes, as a little new text is more like what is to come than as much of the old."""
    return 1 / (1 + math.sqrt(old.num_ngrams / new.num_ngrams))
