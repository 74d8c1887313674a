import sys

from tests.support import call, succeeded


def test_gmm_steps_import_neither_torch_nor_lhotse():
    steps = ", ".join(f"steps.{name}" for name in ("flat_start", "train_sat", "learn_lexicon", "learn_units", "decode"))
    code = f"import sys, {steps}; print({{'torch', 'lhotse'}} & set(sys.modules))"
    assert succeeded(call(sys.executable, "-c", code)).stdout.strip() == "set()"
