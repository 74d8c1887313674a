import numpy as np
import pytest

from autolex.features.frontend import FeatureConfig, compute, fit_front_end, with_deltas
from tests.support import config


def test_deltas_of_a_parabola():
    t = np.arange(20.0)[:, None]
    np.testing.assert_allclose(with_deltas(t * t)[4:-4], np.hstack([t * t, 2 * t, 2 + 0 * t])[4:-4])


@pytest.mark.parametrize(("samples", "frames"), [(1, 1), (8000, 100), (8039, 100), (8040, 101)])
def test_digital_silence_of_any_length_has_finite_repeatable_features(samples, frames):
    first, again = (compute(config(FeatureConfig, "features"), np.zeros(samples), 8000) for _ in range(2))
    assert first.shape == (frames, 39) and np.isfinite(first).all() and (first == again).all()


def test_a_speaker_is_normalised_and_a_scrap_leans_on_training():
    rng = np.random.default_rng(0)
    front_end = fit_front_end(config(FeatureConfig, "features"), 8000, [[rng.normal(5, 2, (9000, 3))]])
    [long] = front_end.normalise([rng.normal(6, 4, (50_000, 3))])
    np.testing.assert_allclose([long.mean(axis=0), long.std(axis=0) - 1], 0, atol=0.01)
    np.testing.assert_allclose(front_end.normalise([np.full((1, 3), 7.0)])[0], 1, atol=0.06)
