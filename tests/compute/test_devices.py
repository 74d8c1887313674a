"""With torch's answers about GPUs stood in for."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
import torch

from autolex.base.errors import AutolexError
from autolex.compute.cluster import local_cluster
from autolex.compute.devices import described, has_bfloat16, mixed_precision
from autolex.compute.jobs import Jobs
from autolex.compute.team import team
from autolex.training.epochs import _device
from tests.support import ROOT

PYPI = ["sm_75", "sm_80", "sm_90a", "sm_100", "compute_100"]


def place(monkeypatch, number, capabilities, available=True, on_cpu=False):
    monkeypatch.setattr(torch.cuda, "device_count", lambda: len(capabilities))
    monkeypatch.setattr(torch.cuda, "is_available", lambda: available)
    monkeypatch.setattr(torch.cuda, "get_device_capability", capabilities.__getitem__)
    monkeypatch.setattr(torch.cuda, "get_arch_list", lambda: PYPI)
    return str(_device(on_cpu, number))


def test_a_gpu_is_used_only_if_it_works_is_wanted_and_is_not_shared(monkeypatch):
    two = [(8, 6), (8, 6)]
    assert place(monkeypatch, 1, two) == "cuda:1"
    assert place(monkeypatch, 0, two, available=False) == place(monkeypatch, 3, two, on_cpu=True) == "cpu"
    with pytest.raises(AutolexError, match="2 GPUs would run 3 of the processes"):
        place(monkeypatch, 2, two)


def test_a_gpu_that_torch_has_no_kernels_for_is_passed_over_and_named(monkeypatch):
    assert place(monkeypatch, 0, [(6, 1), (7, 0), (12, 0)]) == "cuda:2"
    assert place(monkeypatch, 0, [(7, 0)]) == "cpu"
    monkeypatch.setattr(torch.cuda, "get_device_name", lambda _: "V100")
    assert described(torch.device("cpu")).endswith("cannot run on the V100")


def test_workers_of_one_host_share_their_places_only_if_they_see_the_same_gpus():
    def places(cluster):
        def tell(member):
            (Path(folder) / str(member.rank)).write_text(str(member.place))

        with tempfile.TemporaryDirectory() as folder, team(Jobs(cluster=cluster), 2) as run:
            run(tell)
            return sorted(path.read_text() for path in Path(folder).iterdir())

    with local_cluster(2, 1) as cluster:
        assert places(cluster) == ["0", "1"]
        cluster.client.run(lambda: os.environ.update(CUDA_VISIBLE_DEVICES="0", SLURM_JOB_GPUS=str(os.getpid())))
        assert places(cluster) == ["0", "0"]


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
