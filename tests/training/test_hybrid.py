from autolex.acoustic.dnn_config import DnnConfig
from autolex.training.hybrid import best_hybrid
from tests.support import config


def trained(monophones, trainer, evaluator, doublings):
    """So slow a learner that two epochs are far too little."""
    slow = config(DnnConfig, "dnn", epochs=2, optimiser="adam", learning_rate=3e-4, doublings=doublings)
    return best_hybrid(monophones, trainer.data, slow, evaluator)


def test_training_doubles_until_dev_stops_improving(monophones, trainer, evaluator):
    best = trained(monophones, trainer, evaluator, doublings=9)
    *gaining, last = (entry["dev_wer"] for entry in evaluator.history)
    assert [entry["epochs"] for entry in evaluator.history] == [2 << n for n in range(len(gaining) + 1)]
    assert 2 <= len(gaining) < 9 and gaining == sorted(gaining, reverse=True) and last >= gaining[-1]
    assert best.settings == {"epochs": 2 ** len(gaining)}


def test_without_doublings_there_is_one_network(monophones, trainer, evaluator):
    assert trained(monophones, trainer, evaluator, doublings=0).settings == {} and len(evaluator.history) == 1
