import platform
import sys

import pytest

from autolex.alignment.aligner import Aligner
from autolex.base.errors import AutolexError
from autolex.graphs.engines import choose_engine
from autolex.graphs.engines.native import NativeEngine
from autolex.graphs.runtime import Runtime
from autolex.training.em import Trainer
from tests.support import ROOT, call, succeeded


def test_asking_for_k2_without_it_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "autolex.graphs.engines.k2_engine", None)
    with pytest.raises(AutolexError, match="k2 does not import.*installation"):
        choose_engine("k2")
    assert isinstance(choose_engine("auto"), NativeEngine)


@pytest.mark.k2
def test_auto_takes_k2_only_with_a_gpu():
    assert isinstance(choose_engine("auto"), NativeEngine) == (choose_engine("k2").device.type == "cpu")


@pytest.mark.k2
def test_a_model_trained_with_k2_aligns_the_same_with_both(trainer, monophones):
    with_k2 = Trainer(trainer.data, trainer.config, Runtime(choose_engine("k2")))
    system = with_k2.train(monophones, 1, soft=True)
    assert system.gmm.means == pytest.approx(trainer.train(monophones, 1, soft=True).gmm.means, abs=1e-3)
    ours, theirs = (Aligner(system, t.runtime).align(trainer.data) for t in (trainer, with_k2))
    assert sum((ours[id].pdfs != theirs[id].pdfs).sum() for id in ours) <= trainer.data.num_frames / 1000
    assert [a.score for a in theirs.values()] == pytest.approx([a.score for a in ours.values()], rel=1e-4)


@pytest.mark.skipif(sys.platform != "linux", reason="the index below lists Linux wheels")
def test_the_newest_wheel_that_fits_the_machine_is_chosen(tmp_path):
    python, machine = f"cp{sys.version_info.major}{sys.version_info.minor}", f"manylinux_2_17_{platform.machine()}"
    builds = [
        ("12.1", "2.4.0", python),
        ("12.4", "2.10.0", python),
        ("12.8", "2.11.0", python),
        ("12.1", "3.0", "cp39"),
    ]
    wheels = [f"k2-1.24.4.dev20250101%2Bcuda{c}.torch{t}-{p}-{p}-{machine}.whl" for c, t, p in builds]
    (tmp_path / "cuda.html").write_text("".join(f'<a href="{wheel}">x</a>' for wheel in wheels))
    command = [sys.executable, ROOT / "utils" / "find_k2_wheel.py", (tmp_path / "cuda.html").as_uri()]
    assert succeeded(call(*command, "12.6")).stdout.split() == [f"{tmp_path.as_uri()}/{wheels[1]}", "2.10.0", "cu124"]
    assert "no k2 wheel" in call(*command, "11.8").stderr
