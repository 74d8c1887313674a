"""Settings, recipe runs, and brute force over tiny graphs."""

import json
import os
import subprocess
import sys
import tarfile
import threading
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from autolex.base.config import load_config
from autolex.compute.network import Network
from autolex.graphs.fsa import EPSILON, FINAL, NEXT_STATE, NO_WORD, Fsa

ROOT = Path(__file__).resolve().parents[1]
SMALL = ROOT / "tests" / "conf"
STORED = ROOT / "tests" / "stored"


def unpacked(name, folder):
    """The folder, with the files of a stored archive."""
    with tarfile.open(STORED / name) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(folder)
    return folder


def config(kind, name, /, **changes):
    return replace(load_config(kind, [ROOT / "conf", SMALL], name), **changes)


def random_network(architecture, seed=0):
    import torch

    torch.manual_seed(seed)
    return Network.exported(architecture, {name: x.numpy() for name, x in architecture.module().state_dict().items()})


def environment():
    path = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    return {**os.environ, "AUTOLEX_PYTHON": sys.executable, "PYTHONPATH": path}


def call(*command, cwd=None):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, env=environment(), cwd=cwd)


def recipe_command(name, *options):
    return list(map(str, [ROOT / "egs" / name / "s5" / "run.sh", "--conf", SMALL, "--nj", 1, *options]))


def recipe(name, *options, cwd=None):
    return call(*recipe_command(name, *options), cwd=cwd)


def step(name, *arguments):
    return call(sys.executable, ROOT / "steps" / f"{name}.py", *arguments)


@contextmanager
def listening(process):
    """Yields a set, which gathers the addresses on which the process and those below it listen."""
    found, done = set(), threading.Event()

    def look():
        while not done.wait(0.05):
            with suppress(psutil.Error):
                for own in [process, *process.children(recursive=True)]:
                    found.update(c.laddr.ip for c in own.net_connections() if c.status == psutil.CONN_LISTEN)

    thread = threading.Thread(target=look)
    thread.start()
    try:
        yield found
    finally:
        done.set()
        thread.join()


def succeeded(result):
    assert result.returncode == 0, result.stderr
    return result


def error_line(result):
    """The one line with which a run failed."""
    errors = [line for line in result.stderr.splitlines() if "error:" in line]
    assert result.returncode != 0 and len(errors) == 1, result.stderr
    assert "Traceback" not in result.stderr and "unexpected" not in errors[0], result.stderr
    return errors[0]


def wer_of(work, system):
    return json.loads((work / "exp" / system / "decode_test" / "wer.json").read_text())


def wer_table(path):
    """A results page up to its second table."""
    return path.read_text().partition("Test words that were missed")[0]


def random_fsa(rng, states=5, labels=3, arcs=12):
    """With cycles, parallel arcs, dead ends, and epsilon arcs that run in any acyclic order."""
    rank = rng.permutation(states)
    rows = [(0, rng.integers(states), 1), (rng.integers(states), states, FINAL), (states - 1, states, FINAL)]
    for source, destination in rng.integers(states, size=(arcs, 2)):
        epsilon = rank[source] < rank[destination] and rng.random() < 0.5
        rows.append((source, destination, EPSILON if epsilon else rng.integers(1, labels + 1)))
    return Fsa.from_table(np.array([(*row, rng.normal(), 0, NO_WORD, NEXT_STATE) for row in rows]), states + 1)


def all_paths(graph, scores):
    """Every path that takes all frames, as (arcs, score)."""

    def walk(state, frame, arcs, total):
        for arc in range(graph.offsets[state], graph.offsets[state + 1]):
            _, destination, label = graph.arcs[arc]
            longer, score = [*arcs, arc], total + float(graph.scores[arc])
            if label == FINAL and frame == len(scores):
                yield longer, score
            elif label == EPSILON:
                yield from walk(destination, frame, longer, score)
            elif label > 0 and frame < len(scores):
                yield from walk(destination, frame + 1, longer, score + float(scores[frame, label - 1]))

    return list(walk(0, 0, [], 0.0))


def zipf_text(seed):
    rng = np.random.default_rng(seed)
    return [[f"w{i % 40}" for i in rng.zipf(1.5, rng.integers(0, 7))] for _ in range(300)]


def ngrams(lm):
    """{n-gram: (log probability, back-off weight)}"""
    rows = (row for table in lm.tables() for row in zip(*table, strict=True))
    return {tuple(lm.vocabulary[word] for word in gram): (log_prob, backoff) for gram, log_prob, backoff in rows}
