import pytest

from tests.support import unpacked


@pytest.fixture
def second_release(tmp_path):
    """What that release left: ``work`` without its logs and parts, and ``pretrained`` with its tiny speech model.

    ``heard.json`` has what it made of the recordings in ``audio``, and ``scores.npz`` its networks' scores.
    """
    return unpacked("release4.tar.gz", tmp_path)
