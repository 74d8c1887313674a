import pytest
from threadpoolctl import threadpool_limits

from autolex.decoding.decoder import DecodeConfig
from autolex.engines import Runtime
from autolex.engines.native import NativeEngine
from autolex.lexicon import Lexicon
from autolex.ngram import word_loop
from autolex.training.em import GmmConfig, Trainer
from autolex.training.selection import Judge
from autolex.units.baselines import flat_started
from tests import synthetic
from tests.support import config

threadpool_limits(1, "blas")


@pytest.fixture(params=["native"])
def engine(request):
    return NativeEngine()


@pytest.fixture(scope="session")
def trainer():
    return Trainer(synthetic.dataset(80), config(GmmConfig, "gmm"), Runtime())


@pytest.fixture
def judge():
    return Judge(
        synthetic.dataset(15, seed=1), word_loop(synthetic.LEXICON), config(DecodeConfig, "decode"), Runtime()
    )


@pytest.fixture(scope="session")
def monophones(trainer):
    return trainer.train(flat_started(Lexicon.from_pairs(synthetic.LEXICON.items()), 3, trainer), 2)
