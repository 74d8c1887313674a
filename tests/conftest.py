import pytest
from threadpoolctl import threadpool_limits

from autolex.decoding.decoder import DecodeConfig
from autolex.graphs.engines import choose_engine
from autolex.graphs.runtime import Runtime
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import word_loop
from autolex.training.em import GmmConfig, Trainer
from autolex.training.selection import DevEvaluator
from autolex.units.baselines import flat_start_monophones
from tests import synthetic
from tests.support import config

threadpool_limits(1, "blas")


def pytest_addoption(parser):
    parser.addoption("--require-k2", action="store_true", help="fail, not skip, where k2 does not import")


def pytest_collection_modifyitems(items):
    """The files that train through a recipe come first, so that parallel workers end together."""
    slow = ("installation", "promises/", "recipes/", "commands/", "pretrained", "report/", "test_forms")
    items.sort(key=lambda item: not any(part in item.nodeid.partition("::")[0] for part in slow))


def pytest_runtest_setup(item):
    if item.get_closest_marker("k2") and not item.config.getoption("--require-k2"):
        pytest.importorskip("k2", reason="./test.sh --k2 runs this")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(params=["native", pytest.param("k2", marks=pytest.mark.k2)])
def engine(request):
    return choose_engine(request.param)


@pytest.fixture(scope="session")
def trainer():
    return Trainer(synthetic.dataset(80), config(GmmConfig, "gmm"), Runtime())


@pytest.fixture
def evaluator():
    return DevEvaluator(
        synthetic.dataset(15, seed=1), word_loop(synthetic.LEXICON), config(DecodeConfig, "decode"), Runtime()
    )


@pytest.fixture(scope="session")
def monophones(trainer):
    return trainer.train(flat_start_monophones(Lexicon.from_pairs(synthetic.LEXICON.items()), 3, trainer), 2)
