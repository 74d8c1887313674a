"""Threads, spools, and a real scheduler with worker processes."""

import gc
import os
import signal
from contextlib import closing
from dataclasses import replace
from unittest import mock

import numpy as np
import psutil
import pytest

from autolex.acoustic.dnn import TdnnArchitecture
from autolex.acoustic.dnn_config import AugmentConfig, DnnConfig
from autolex.base.errors import AutolexError
from autolex.compute.cluster import Cluster, local_cluster
from autolex.compute.jobs import Jobs, usable_cores
from autolex.compute.spool import read_joined
from autolex.compute.team import team
from autolex.graphs.runtime import Runtime
from autolex.training.dnn import train_dnn
from autolex.training.em import Trainer
from autolex.training.epochs import _joined
from tests.support import config, listening
from tests.training.test_dnn import labelled


@pytest.fixture(scope="module")
def remote(tmp_path_factory):
    with local_cluster(processes=2, threads=1) as cluster:
        yield Jobs(1, tmp_path_factory.mktemp("scratch"), cluster)


@pytest.fixture(params=["inline", "threads", "cluster"])
def jobs(request, tmp_path):
    if request.param == "cluster":
        return request.getfixturevalue("remote")
    return Jobs(1 if request.param == "inline" else 3, tmp_path)


def test_results_come_in_order_and_items_are_not_searched(jobs):
    items = [(print, number) for number in range(70)]  # to Dask, each looks like a task
    assert list(jobs.map(lambda item: item[1] ** 2, iter(items))) == [number**2 for number in range(70)]


def test_a_job_s_error_reaches_the_caller_as_it_is(jobs):
    def work(number):
        if number == 5:
            raise AutolexError("x.wav: bad")

    with pytest.raises(AutolexError, match="^x.wav: bad$"):
        list(jobs.map(work, range(9)))


def test_spooled_arrays_read_back_and_their_files_go_with_the_last_of_them(jobs):
    rng, spool = np.random.default_rng(0), jobs.spool()
    arrays = [rng.normal(size=(rows, 3)).astype(np.float32) for rows in (4, 0, 7, 1)]
    kept = [array for part in jobs.map(spool.keep, [arrays[:3], arrays[3:]]) for array in part]
    folder = spool.folder
    del spool
    gc.collect()
    for order in ([0, 1, 2, 3], [2, 0, 3], [1]):
        assert np.array_equal(read_joined([kept[i] for i in order]), np.concatenate([arrays[i] for i in order]))
    os.truncate(kept[2].path, 60)
    with pytest.raises(AutolexError, match="cut short"):
        np.asarray(kept[2])
    del kept
    gc.collect()
    assert not os.path.lexists(folder)


def test_training_is_the_same_wherever_it_runs(jobs, trainer, monophones):
    elsewhere = Trainer(trainer.data.packed(jobs), trainer.config, Runtime(jobs=jobs))
    a, b = (own.train(monophones, 2, mixtures=2) for own in (trainer, elsewhere))
    assert np.array_equal(a.gmm.means, b.gmm.means) and np.array_equal(a.hmm.self_loop, b.hmm.self_loop)


def test_workers_on_loopback_are_refused_once_another_host_has_joined(remote):
    """The connections are only described: benchmarks/two_hosts.sh makes real ones."""

    def workers_with(own, peer):
        with closing(Cluster(remote.cluster.address)) as cluster:
            real = cluster._connections()
            assert len(real) == 2
            with mock.patch.object(cluster, "_connections", return_value=[*real, (own, peer)]):
                return cluster.workers(2)

    assert len(workers_with("tcp://10.0.0.1:8786", "tcp://10.0.0.1:5000")) == 2
    assert len(workers_with("tcp://127.0.1.1:8786", "tcp://127.0.0.1:5000")) == 2
    with pytest.raises(AutolexError, match="listen on loopback: .*tcp://127.0.0.1:.*--interface"):
        workers_with("tcp://10.0.0.1:8786", "tcp://10.0.0.2:5000")


def test_the_job_of_a_worker_that_dies_is_done_again(remote, tmp_path):
    def work(number):
        if number == 3 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return -number

    assert list(remote.map(work, range(20))) == [-number for number in range(20)]
    assert (tmp_path / "died").exists()


def test_a_team_that_loses_a_member_starts_again(remote, tmp_path):
    def work(member):
        if member.rank == 1 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        (tmp_path / f"{member.rank} of {member.size}").write_text(str(os.getpid()))
        return member.rank

    with team(remote, 2) as run:
        assert run(work) == 0
    assert len({(tmp_path / f"{rank} of 2").read_text() for rank in range(2)}) == 2


def test_two_gloo_processes_train_the_network_that_one_does_and_listen_on_loopback_alone(remote, monkeypatch):
    """Without random distortions, and with plain momentum, only the rounding of the sums differs."""
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")  # two cannot share a GPU
    plain = {"dropout": 0, "augment": AugmentConfig(0, 0, 0, 0), "optimiser": "momentum", "learning_rate": 0.1}
    settings, data = config(DnnConfig, "dnn", epochs=2, **plain), labelled(0)
    start = train_dnn(data, 2, replace(settings, learning_rate=0), Runtime())
    one = train_dnn(data, 2, settings, Runtime())
    with listening(psutil.Process()) as addresses:
        two = train_dnn(data, 2, replace(settings, processes=2), Runtime(jobs=remote))
    for name in start.network.parameters:
        before, alone, shared = (own.network.parameters[name] for own in (start, one, two))
        assert np.linalg.norm(alone - shared) < 0.05 * np.linalg.norm(alone - before)
    assert addresses == {"127.0.0.1"}


@pytest.mark.parametrize(("limit", "cores"), [(None, 3), ("max 100000", 3), ("150000 100000", 2), ("800 100", 3)])
def test_the_usable_cores_follow_the_affinity_and_a_container_s_limit(monkeypatch, tmp_path, limit, cores):
    if limit:
        (tmp_path / "cpu.max").write_text(limit + "\n")
    monkeypatch.setattr("autolex.compute.jobs._CPU_LIMIT", tmp_path / "cpu.max")
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 5, 9}, raising=False)
    assert usable_cores() == cores


def test_the_parallel_wrapper_ends_before_its_process_group(remote):
    """The other way round, an epoch with ``processes: 2`` hangs now and then, as gloo waits for the interpreter."""

    def wrappers_left_at_the_end(member):
        import torch  # here, as the module cannot be pickled with the function

        left = []
        destroy = torch.distributed.destroy_process_group

        def count_and_destroy():
            left.append(sum(type(thing) is torch.nn.parallel.DistributedDataParallel for thing in gc.get_objects()))
            destroy()

        gc.collect()
        with (
            mock.patch("torch.distributed.destroy_process_group", count_and_destroy),
            _joined(TdnnArchitecture(4, 0, 3, (8,), 1, 2).module().eval(), member, torch.device("cpu")) as (model, _),
        ):
            model(torch.ones(5, 2, 4)).sum().backward()
        return left

    with team(remote, 2) as run:
        assert run(wrappers_left_at_the_end) == [0]
