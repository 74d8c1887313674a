from types import SimpleNamespace

from autolex.acoustic.dnn_config import DnnConfig
from autolex.training import hybrid
from autolex.training.hybrid import best_hybrid
from tests.support import config


def trained(monophones, trainer, evaluator, doublings):
    """So slow a learner that two epochs are far too little."""
    slow = config(DnnConfig, "dnn", epochs=2, optimiser="adam", learning_rate=3e-4, doublings=doublings)
    return best_hybrid(monophones, trainer.data, slow, evaluator)


def test_training_doubles_until_dev_stops_improving(monophones, trainer, evaluator):
    best = trained(monophones, trainer, evaluator, doublings=9)
    rates = [entry["dev_wer"] for entry in evaluator.history]
    assert [entry["epochs"] for entry in evaluator.history] == [2 << n for n in range(len(rates))]
    assert 4 <= len(rates) < 10 and rates.index(min(rates)) == len(rates) - 3
    assert best.settings == {"epochs": 2 ** (len(rates) - 2)}


def test_one_doubling_without_a_gain_does_not_end_them(monkeypatch):
    """The rates up to 64 epochs are those of the phones' network on AN4."""
    rates = {4: 17.4, 8: 14.1, 16: 14.2, 32: 13.6, 64: 11.6, 128: 11.6, 256: 11.9, 512: 1.0}
    monkeypatch.setattr(hybrid, "train_hybrid", lambda system, data, config, runtime: None)
    evaluator = SimpleNamespace(runtime=None, evaluate=lambda _, epochs: SimpleNamespace(wer=rates[epochs]))
    assert best_hybrid(None, None, config(DnnConfig, "dnn", epochs=4, doublings=7), evaluator).wer == 11.6


def test_without_doublings_there_is_one_network(monophones, trainer, evaluator):
    assert trained(monophones, trainer, evaluator, doublings=0).settings == {} and len(evaluator.history) == 1
