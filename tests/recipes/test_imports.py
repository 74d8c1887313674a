"""Imports point down only, and steps do not pay for imports that they do not use."""

import re
import sys

from tests.support import ROOT, call, succeeded

LAYERS = [
    {"errors", "watch", "files", "config", "kernels", "devices", "heap", "jobs", "resume"},
    {"lexicon", "hmm", "ngram", "corpus", "features", "phonetics"},
    {"annotation", "pieces", "spelling"},
    {"acoustic", "graphs", "engines"},
    {"system", "model_files"},
    {"training", "decoding", "scoring"},
    {"alignment", "units", "pronunciation"},
    {"api", "cli", "report", "toolkits"},
    {"__init__", "__main__"},
]


def test_imports_point_down():
    level = {name: index for index, names in enumerate(LAYERS) for name in names}
    for path in (ROOT / "autolex").rglob("*.py"):
        own = path.relative_to(ROOT / "autolex").parts[0].removesuffix(".py")
        for imported in re.findall(r"(?:from|import) autolex\.(\w+)", path.read_text()):
            assert level[imported] <= level[own], f"{path} imports {imported}"


def test_gmm_steps_import_neither_torch_nor_lhotse():
    code = "import sys, steps.learn_aae, steps.decode; print({'torch', 'lhotse'} & set(sys.modules))"
    assert succeeded(call(sys.executable, "-c", code)).stdout.strip() == "set()"
