"""What a stored model must satisfy. Models come from other people, and the kernels do not check their indices."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from autolex.base.errors import AutolexError, some
from autolex.lang.hmm import NUM_POSITIONS, POSITION, SILENCE, Hmm, Tying

if TYPE_CHECKING:
    from autolex.acoustic.gmm import Gmm
    from autolex.features.frontend import FrontEnd
    from autolex.model.system import System

Shape = Sequence[int | None]  # None allows any size
MOST_STRIDE = 100  # frames
_LOWEST_RATE = 1000
_HIGHEST_RATE = 768_000
_LARGEST = 1e12  # of a real number. Its square must fit single precision


def require(condition: object, source: object, fault: str) -> None:
    if not condition:
        raise AutolexError(f"{source}: the model is damaged: {fault}")


def check_reals(array: np.ndarray, shape: Shape, source: object, name: str, above: float = -_LARGEST) -> None:
    _check_shape(array, shape, source, name)
    require(array.dtype in (np.float32, np.float64), source, f"{name} is of the type {array.dtype}")
    require(((array > above) & (array < _LARGEST)).all(), source, f"{name} has a value that is out of range")


def check_indices(array: np.ndarray, shape: Shape, low: int, high: int, source: object, name: str) -> None:
    """From ``low`` to ``high - 1``."""
    _check_shape(array, shape, source, name)
    require(array.dtype in (np.int32, np.int64), source, f"{name} is of the type {array.dtype}")
    require(((low <= array) & (array < high)).all(), source, f"{name} has a value outside {low} to {high - 1}")


def _check_shape(array: np.ndarray, shape: Shape, source: object, name: str) -> None:
    fits = array.ndim == len(shape) and all(own in (None, size) for own, size in zip(shape, array.shape, strict=True))
    require(fits, source, f"{name} has the shape {array.shape}, which does not fit the rest")


def _check_offsets(offsets: np.ndarray, total: int, source: object, name: str) -> None:
    """They cut so many rows into groups, of which none is empty."""
    check_indices(offsets, [None], 0, total + 1, source, name)
    rising = len(offsets) > 1 and offsets[0] == 0 and offsets[-1] == total and (np.diff(offsets) > 0).all()
    require(rising, source, f"{name} does not rise from 0 to {total}")


def check_gmm(gmm: "Gmm", source: object) -> None:
    check_reals(gmm.weights, [None], source, "weights", above=0)
    check_reals(gmm.means, [len(gmm.weights), None], source, "means")
    check_reals(gmm.variances, gmm.means.shape, source, "variances", above=1 / _LARGEST)
    _check_offsets(gmm.offsets, len(gmm.weights), source, "offsets")


def check_gmm_fits(gmm: "Gmm", hmm: Hmm, dim: int, source: object) -> None:
    require(gmm.num_pdfs == hmm.num_pdfs, source, f"it has {gmm.num_pdfs} states, but the HMMs have {hmm.num_pdfs}")
    require(gmm.means.shape[1] == dim, source, f"it scores {gmm.means.shape[1]} features, but is given {dim}")


def check_hmm(hmm: Hmm, source: object) -> None:
    num_units = len(hmm.units)
    require(hmm.units[:1] == (SILENCE,) and len(hmm.unit_id) == num_units, source, "the units' names are wrong")
    check_reals(hmm.self_loop, [None], source, "self_loop", above=0)
    require((hmm.self_loop < 1).all(), source, "self_loop has a probability of 1 or more")
    _check_tying(hmm.tying, num_units, hmm.num_pdfs, source)
    _check_offsets(hmm.first_state, len(hmm.tying.roots), source, "first_state")
    require(len(hmm.first_state) == num_units + 1, source, f"first_state does not have model.json's {num_units} units")
    check_indices(hmm.context_unit, [num_units], 0, num_units, source, "origins")
    _check_questions(hmm, source)
    require(1 <= hmm.stride <= MOST_STRIDE, source, f"stride is {hmm.stride}")
    if hmm.lengths is not None:
        check_reals(hmm.lengths, [num_units], source, "lengths", above=0)


def _check_tying(tying: Tying, num_units: int, num_pdfs: int, source: object) -> None:
    nodes = tying.nodes
    _check_shape(nodes, [None, 4], source, "nodes")
    _check_shape(tying.questions, [None, None], source, "questions")
    check_indices(tying.roots, [None], -num_pdfs, len(nodes), source, "roots")
    check_indices(nodes[:, 0], [None], 0, POSITION + 1, source, "nodes")
    check_indices(nodes[:, 1], [None], 0, len(tying.questions), source, "nodes")
    check_indices(nodes[:, 2:], [None, 2], -num_pdfs, len(nodes), source, "nodes")
    require(tying.questions.dtype == bool, source, f"questions is of the type {tying.questions.dtype}")
    children = nodes[:, 2:][nodes[:, 2:] >= 0]
    is_forest = len(np.unique(children)) == len(children) and not np.isin(tying.roots, children).any()
    require(is_forest, source, "nodes do not form trees")


def _check_questions(hmm: Hmm, source: object) -> None:
    """Each has an answer for every context."""
    slots = hmm.tying.nodes[:, 0]
    needed = max((slots == POSITION).any() * NUM_POSITIONS, (slots < POSITION).any() * (hmm.context_unit.max() + 1))
    require(hmm.tying.questions.shape[1] >= needed, source, "questions has too few columns for the units")


def check_units(units: Sequence[str], hmm: Hmm, source: object) -> None:
    if unknown := sorted(set(units) - set(hmm.units)):
        raise AutolexError(f"{source}: the model has no unit {some(unknown)}")


def check_weights(system: "System", source: object) -> None:
    weights = system.weights
    require(set(weights.rescorers) <= system.added_scores, source, "it weighs a score that the model does not give")
    check_reals(np.array(list(weights.scales.values())), [None], source, "weights")
    require(weights.lm_weight > 0, source, "lm_weight is not above 0")


def check_front_end(front_end: "FrontEnd", source: object) -> None:
    dim = 3 * front_end.config.statics
    if front_end.reduction is not None:
        check_reals(front_end.reduction, [None, None], source, "reduction")
        dim += front_end.reduction.shape[1]
    require((front_end.reduction is None) != bool(front_end.config.pretrained), source, "reduction needs pretrained")
    check_reals(front_end.mean, [dim], source, "mean")
    check_reals(front_end.variance, [dim], source, "variance", above=-1e-9)
    if front_end.whitening is not None:
        check_reals(front_end.whitening, [dim, dim], source, "whitening")
    rate = front_end.sampling_rate
    require(_LOWEST_RATE <= rate <= _HIGHEST_RATE, source, f"sampling_rate is {rate}")
