import sys

from tests.support import ROOT, call, succeeded


def test_gmm_steps_import_neither_torch_nor_lhotse():
    steps = ", ".join(f"steps.{name}" for name in ("flat_start", "train_sat", "learn_lexicon", "learn_units", "decode"))
    code = f"import sys, {steps}; print({{'torch', 'lhotse'}} & set(sys.modules))"
    assert succeeded(call(sys.executable, "-c", code)).stdout.strip() == "set()"


def test_the_benchmarks_find_what_they_import():
    """speed.py needs its peers, which the tests' environment lacks."""
    names = [path.stem for path in ROOT.glob("benchmarks/*.py") if path.stem != "speed"]
    succeeded(call(sys.executable, "-c", f"import {', '.join(names)}", cwd=ROOT / "benchmarks"))
