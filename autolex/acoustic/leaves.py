"""Letting the leaves of fine trees share densities, by their sound and whatever their unit. Silence stays as it is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from autolex.acoustic.gmm import Gmm, from_moments
from autolex.acoustic.tree import ContextStats
from autolex.lang.hmm import SILENCE_STATES, Tying

_ROUNDS = 8  # of k-means


@dataclass(frozen=True, eq=False)
class Leaves:
    tying: Tying  # with a pdf id for each leaf
    stats: ContextStats

    def clusters(self, start: Tying, floor: np.ndarray) -> np.ndarray:
        """(leaves,) clusters, by k-means under one Gaussian each. The first clusters are the leaves of ``start``."""
        moments = self._moments
        heard = self._heard
        clusters = np.arange(len(moments))  # a leaf that was never heard keeps to itself
        clusters[self._rows(self.tying)] = len(moments) + self._rows(start)
        clusters[:SILENCE_STATES] = np.arange(SILENCE_STATES)
        for _ in range(_ROUNDS if len(heard) else 0):
            names, members = np.unique(clusters[heard], return_inverse=True)
            sums = np.zeros((len(names), moments.shape[1]))
            np.add.at(sums, members, moments[heard])
            _, means, variances = from_moments(sums)
            clusters[heard] = names[self._nearest(Gmm.single(means, np.maximum(variances, floor)))]
        return np.unique(clusters, return_inverse=True)[1]

    def led_to(self, gmm: Gmm) -> Tying:
        """The trees, with each leaf at the pdf that best explains its frames."""
        pdfs = np.minimum(np.arange(len(self._moments)), SILENCE_STATES)
        speech = gmm.select(np.arange(SILENCE_STATES, gmm.num_pdfs))
        pdfs[self._heard] = SILENCE_STATES + self._nearest(speech.collapsed())
        return self.tying.renumbered(pdfs)

    def _rows(self, tying: Tying) -> np.ndarray:
        return tying.lookup(self.stats.keys[:, 0], self.stats.keys[:, 1:])

    @cached_property
    def _moments(self) -> np.ndarray:
        moments = np.zeros((len(self.tying.roots) + len(self.tying.nodes), self.stats.moments.shape[1]))
        np.add.at(moments, self._rows(self.tying), self.stats.moments)
        return moments

    @cached_property
    def _heard(self) -> np.ndarray:
        return SILENCE_STATES + np.flatnonzero(self._moments[SILENCE_STATES:, 0])

    def _nearest(self, single: Gmm) -> np.ndarray:
        moments = self._moments[self._heard].astype(np.float32)
        return (moments @ single.matrix.T).argmax(axis=1)
