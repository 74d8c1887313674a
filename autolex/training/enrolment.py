"""Changing a finished model for good: to suit a speaker, and to let it write more words."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from autolex.acoustic.gmm import Gmm
from autolex.acoustic.mllr import MllrConfig, adapted_gmm
from autolex.acoustic.projection import Projection
from autolex.acoustic.speakers import FmllrConfig, Labels, speaker_transforms
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import END, START, NgramModel, Table, one_word
from autolex.model.model import Model

_PRIOR_FRAMES = 10.0  # weight of a Gaussian's old mean against the speaker's frames
_NEW_WORDS_SHARE = 0.1  # the most that they get of the 1-grams' probability


def for_speaker(
    model: Model, data: Dataset, labels: Labels, fmllr: FmllrConfig, mllr: MllrConfig, runtime: Runtime
) -> Model:
    """``data`` has plain features, and counts as one speaker.

    The speaker's fMLLR transform is folded into the model, so that later speech starts from it, however little of it
    there is. The Gaussians' means then move by MLLR, and from there by MAP (Gauvain and Lee), as far as data allows.
    """
    data = Dataset(replace(utterance, speaker="") for utterance in data if utterance.id in labels)
    adaptation = model.aligner.adaptation
    system = model.aligner.system
    gmm = system.gmm
    dim = gmm.means.shape[1]
    projection = adaptation.projection if adaptation else Projection(dim, 0, np.eye(dim))
    fmllr = model.recogniser.enrolment_config(fmllr)
    transform = speaker_transforms(gmm, projection, data, labels, {}, fmllr, runtime.jobs).get("", np.eye(dim, dim + 1))
    rotation = transform[:, :-1]
    offset = transform[:, -1]
    silent = system.hmm.pdf_unit == 0
    if adaptation:  # a projection has no offset, so the models take that part
        projection = replace(projection, matrix=rotation @ projection.matrix)
        first_pass = _moved(adaptation.first_pass, data, labels, silent, mllr)
        adaptation = replace(adaptation, projection=projection, first_pass=first_pass)
        gmm = replace(gmm, means=gmm.means - offset)
        data = projection.adapted(data, {}, runtime.jobs)
        rotation = np.eye(dim)
    system = replace(system, acoustic=_moved(gmm, data, labels, silent, mllr))
    aligner = replace(model.aligner, system=system, adaptation=adaptation)
    return replace(model, aligner=aligner, recogniser=model.recogniser.reading_transformed(rotation, offset))


def _moved(gmm: Gmm, data: Dataset, labels: Labels, silent: np.ndarray, config: MllrConfig) -> Gmm:
    def moments(gmm: Gmm) -> np.ndarray:
        total = np.zeros((len(gmm.weights), 1 + 2 * gmm.means.shape[1]))
        for shard in data.shards:
            total += gmm.moments(shard.features, np.concatenate([labels[u.id] for u in shard.utterances]))
        return total

    gmm = adapted_gmm(gmm, moments(gmm), silent, config, tree=True)
    occupancy, sums = np.split(moments(gmm)[:, : 1 + gmm.means.shape[1]], [1], axis=1)
    return replace(gmm, means=(sums + _PRIOR_FRAMES * gmm.means) / (occupancy + _PRIOR_FRAMES))


def with_new_words(model: Model, words: Collection[str]) -> Model:
    """In its language models. The neural one, which may find them strange, gives each at least its 1-gram's score."""
    lm = with_unigrams(model.lm, words)
    if model.neural_lm is None:
        return replace(model, lm=lm)
    floors = {**model.neural_lm.floors, **{word: lm.log_prob((), word) for word in words}}
    return replace(model, lm=lm, neural_lm=replace(model.neural_lm, floors=floors))


def with_unigrams(lm: NgramModel, words: Collection[str]) -> NgramModel:
    """Each new word gets an average word's probability, and the back-off weights are set so that all adds up."""
    known = lm.words
    if not (new := sorted(set(words) - set(known))):
        return lm
    if _allows_one_word(lm):
        return one_word([*known, *new])
    share = min(len(new) / (len(known) + 1 + len(new)), _NEW_WORDS_SHARE)
    tables = [table._replace(log_probs=table.log_probs + math.log1p(-share)) for table in lm.tables()]
    ids = len(lm.vocabulary) + np.arange(len(new))
    tables.append(Table(ids[:, None], np.full(len(new), math.log(share / len(new))), np.zeros(len(new))))
    return NgramModel.from_tables([*lm.vocabulary, *new], tables).normalised()


def is_word_list(lm: NgramModel) -> bool:
    """As ``--lm loop`` and ``--lm word`` give, which learn nothing from the order of words."""
    return lm.order == 1 or _allows_one_word(lm)


def _allows_one_word(lm: NgramModel) -> bool:
    return lm.log_prob((START,), END) < -100 and bool((lm.log_probs[lm.levels[0]] < -100).all())
