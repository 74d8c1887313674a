"""With torch's answers about GPUs stood in for."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
import torch

from autolex.base.errors import AutolexError
from autolex.compute.devices import has_bfloat16, mixed_precision
from autolex.training.epochs import _Plan
from tests.support import ROOT


def place(monkeypatch, number, gpus, available=True, visible="0,1"):
    monkeypatch.setattr(torch.cuda, "device_count", lambda: gpus)
    monkeypatch.setattr(torch.cuda, "is_available", lambda: available)
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", visible)
    return str(_Plan(None, SimpleNamespace(), 1, 0.1, 0).device(number))


def test_a_gpu_is_used_only_if_it_works_is_wanted_and_is_not_shared(monkeypatch):
    assert place(monkeypatch, 1, 2) == "cuda:1"
    assert place(monkeypatch, 0, 2, available=False) == place(monkeypatch, 3, 2, visible="") == "cpu"
    with pytest.raises(AutolexError, match="2 GPUs would run 3 of the processes"):
        place(monkeypatch, 2, 2)


def test_a_gpu_that_only_emulates_bfloat16_trains_in_single_precision(monkeypatch):
    monkeypatch.setattr(torch.cuda, "get_device_capability", lambda _: (7, 5))
    assert not has_bfloat16(torch.device("cuda")) and not isinstance(
        mixed_precision(torch.device("cuda")), torch.autocast
    )
    monkeypatch.setattr(torch.cuda, "get_device_capability", lambda _: (8, 6))
    assert has_bfloat16(torch.device("cuda"))


def test_a_kernel_runs_where_nothing_can_be_cached():
    """numba has no folder for code that comes from no file."""
    code = "from autolex.compute.kernels import kernel; print(kernel(lambda x: x + 1)(1))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=ROOT, env=os.environ)
    assert done.stdout == "2\n" and "NUMBA_CACHE_DIR" in done.stderr
