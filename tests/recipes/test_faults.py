"""Reruns, crashes, a full disk and a batch system. Each starts from a copy of one small run, or must end like it."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from functools import partial

import numpy as np
import psutil
import pytest
import soundfile

import autolex
from tests.support import ROOT, call, environment, error_line, listening, recipe_command, succeeded
from tests.synthetic import write_plain_corpus

ENVIRONMENT = environment()
TRAINING = [*(f"grapheme_gmm-{part}" for part in ("mono", "tri", "checked", "sat")), "grapheme_gmm"]
STEPS = ["prepare_custom", "compute_features", *TRAINING, "decode_grapheme_gmm"]


def command(corpus, work, *options):
    fixed = ["--corpus", corpus, "--work-dir", work, "--systems", "grapheme_gmm", "--engine", "native"]
    return recipe_command("custom", *fixed, *options)


def run(*arguments, **how):
    return subprocess.run(command(*arguments), capture_output=True, text=True, **{"env": ENVIRONMENT, **how})


def start(*arguments, env=ENVIRONMENT):
    """As from a terminal: tests that run in a shell's background would pass on its deafness to Ctrl-C."""
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(
        command(*arguments), stderr=subprocess.DEVNULL, env=env, start_new_session=True, preexec_fn=hearing
    )


def redone(result):
    return [step for step in STEPS if f" {step} is up to date" not in succeeded(result).stderr]


def files(work):
    paths = [work / "RESULTS.md", *(work / "exp").rglob("*")]
    return {path.relative_to(work): path.read_bytes() for path in paths if path.is_file()}


def wait_until(condition, process=None):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline and (process is None or process.poll() is None)
        time.sleep(0.005)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("faults")
    corpus = write_plain_corpus(folder / "corpus", (("train", 5, 8), ("dev", 1, 6), ("test", 1, 4)))
    assert redone(run(corpus, folder / "work")) == STEPS
    return corpus, folder / "work"


@pytest.fixture
def corpus(finished):
    return finished[0]


@pytest.fixture
def work(finished, tmp_path):
    return shutil.copytree(finished[1], tmp_path / "work", symlinks=True)


def test_a_rerun_does_only_what_depends_on_a_changed_option(corpus, work):
    before = files(work)
    assert redone(run(corpus, work, "--nj", 2)) == [] and files(work) == before
    assert redone(run(corpus, work, "--vocabulary", "closed")) == ["decode_grapheme_gmm"]
    result = run(corpus, work, "--seed", 1, "--stop-stage", 3)
    assert redone(result)[:-1] == TRAINING and "its options have changed" in result.stderr
    assert not (work / "RESULTS.md").exists()


def test_a_moved_corpus_and_a_moved_text_train_nothing_again(corpus, work, tmp_path):
    (tmp_path / "a").mkdir()
    (tmp_path / "a/text.txt").write_text("bad kid bus\nski dab\n")
    succeeded(run(corpus, work, "--extra-text", tmp_path / "a/text.txt", "--stage", 11))
    shutil.move(tmp_path / "a", tmp_path / "b")
    assert (
        "done again" not in succeeded(run(corpus, work, "--extra-text", tmp_path / "b/text.txt", "--stage", 11)).stderr
    )
    moved = shutil.copytree(corpus, tmp_path / 'elsewhere, "é"' / corpus.name)
    assert redone(run(moved, work)) == [*STEPS[:2], STEPS[-1]]  # the last, as the text has gone


def test_silence_is_listed_and_a_run_in_which_nothing_is_learned_ends_with_an_error(corpus, work, tmp_path):
    spoiled = shutil.copytree(corpus, tmp_path / "corpus")
    samples, rate = soundfile.read(spoiled / "test/test0/u0.wav")
    soundfile.write(spoiled / "test/test0/u0.wav", np.random.default_rng(0).normal(0, 0.01, len(samples)), rate)
    for path in spoiled.glob("dev/*/*.txt"):
        path.write_text("это другое письмо")
    result = run(spoiled, work)
    assert result.returncode == 2 and "error: training has failed for every system" in result.stderr
    table = (work / "RESULTS.md").read_text()
    assert "another alphabet" in table and "--extra-text" not in table and "no speech is found: 1." in table
    assert "prepare_custom is up to date" in run(spoiled, work, "--stop-stage", 2).stderr
    assert re.search(r"test0/u0.wav: 0 to [\d.]+ s: no speech is found", (work / "data/problems.txt").read_text())
    adapted = autolex.adapt(work, corpus / "train/train0", tmp_path / "adapted", words_only=True, nj=1)
    assert "training has failed" in call(sys.executable, "-m", "autolex", "pronounce", adapted, "bad").stderr


def test_a_system_of_one_s_own_joins_the_table_and_further_seeds_share_the_features(corpus, work):
    options = ["--define", ROOT / "docs/example/systems.sh", "--systems", "single_gmm", "--seeds", "0 7"]
    assert succeeded(run(corpus, work, *options)).stderr.count("Stage 2") == 1
    assert "| single_gmm" in (work / "RESULTS.md").read_text()
    assert "The seed is 7." in (work / "seeds/7/RESULTS.md").read_text()
    rates = [
        json.loads((w / "exp/single_gmm/decode_test/wer.json").read_text())["wer"] for w in (work, work / "seeds/7")
    ]
    mean = re.search(r"\| single_gmm +\| 2 +\| (\S+)", (work / "SEEDS.md").read_text())[1]
    assert float(mean) == pytest.approx(np.mean(rates), abs=0.011) and max(rates) < 20


def test_settings_count_by_their_values(corpus, work, tmp_path):
    conf = shutil.copytree(command(corpus, work)[2], tmp_path / "conf")
    (conf / "dnn.yaml").write_text("epochs: 3\n")
    (conf / "features.yaml").write_text("# as before\ncepstra: 13\n")
    assert redone(run(corpus, work, "--conf", conf)) == []
    (conf / "features.yaml").write_text("cepstra: 10\n")
    assert "features.yaml has changed" in succeeded(run(corpus, work, "--conf", conf, "--stop-stage", 2)).stderr
    assert "other data or features" in error_line(run(corpus, work, "--conf", conf, "--stage", 11))


@pytest.mark.parametrize("change", ["test transcript", "test audio", "training audio"])
def test_a_changed_corpus_leaves_nothing_stale(corpus, work, change):
    path = corpus / ("train/train0/u0" if "training" in change else "test/test0/u0")
    path = path.with_suffix(".wav" if "audio" in change else ".txt")
    content, status = path.read_bytes(), path.stat()
    try:
        if "audio" in change:
            samples, rate = soundfile.read(path)
            soundfile.write(path, samples[::-1], rate)  # of the same length, so that the manifests stay as they are
        else:
            path.write_text("unheard of words")
        steps = redone(run(corpus, work))
    finally:
        path.write_bytes(content)
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert steps == {"test transcript": STEPS[:2], "test audio": [*STEPS[:2], STEPS[-1]]}.get(change, STEPS)
    assert ("unheard" in (work / "exp/grapheme_gmm/decode_test/ref.txt").read_text()) == (change == "test transcript")


def test_a_comment_retrains_nothing_and_a_changed_line_only_what_uses_it(corpus, work, tmp_path):
    copy = tmp_path / "checkout"
    for name in ("autolex", "conf", "egs/custom", "local", "steps", "utils"):
        shutil.copytree(ROOT / name, copy / name)

    def rerun_with(file, old, new):
        source = (copy / file).read_text()
        assert old in source
        (copy / file).write_text(source.replace(old, new, 1))
        _, *options = command(corpus, work)
        return redone(call(copy / "egs/custom/s5/run.sh", *options))

    assert rerun_with("autolex/training/em.py", '"""Expectation', '# A remark.\n\n"""In other words. Expectation') == []
    assert rerun_with("steps/decode.py", "def main", "UNUSED = 1\n\n\ndef main") == ["decode_grapheme_gmm"]


def test_compare_and_report_mark_a_system_whose_inputs_have_changed(work):
    def marked():
        pages = autolex.compare(work), autolex.write_report(work, minutes=0, nj=1).read_text()
        return ["grapheme_gmm is outdated: " in page and "(outdated)" in page for page in pages]

    shutil.rmtree(work / "exp/steps/grapheme_gmm/mono")  # which only makes room
    assert marked() == [False, False]
    for name in ("exp/steps/grapheme_gmm/sat/lexiconp.txt", "data/test/supervisions.jsonl.gz", "data/fingerprint"):
        content = (work / name).read_bytes()
        (work / name).write_text("changed")
        assert marked() == [True, True], name
        (work / name).write_bytes(content)


def test_a_lexicon_that_is_no_longer_given_goes(corpus, work, tmp_path):
    words = {word for path in corpus.rglob("*.txt") for word in path.read_text().split()}
    (tmp_path / "lexicon.txt").write_text("".join(f"{word} {' '.join(word)}\n" for word in words))
    succeeded(run(corpus, work, "--stop-stage", 1, "--lexicon", tmp_path / "lexicon.txt"))
    assert (work / "data" / "expert").exists()
    succeeded(run(corpus, work, "--stop-stage", 1))
    assert not (work / "data" / "expert").exists()


def test_a_killed_run_goes_on_to_the_same_result(finished, tmp_path):
    (corpus, calm), work = finished, tmp_path / "work"
    checkpoints, log = work / ".autolex", work / "log" / "grapheme_gmm-mono.log"
    moments = [
        lambda: any(work.glob(".autolex/compute_features/*.npz")),
        lambda: any(checkpoints.glob("grapheme_gmm-mono/4-passes.npz")),
        lambda: any(checkpoints.glob("grapheme_gmm-sat/*.*-speakers.npz")),
        lambda: any(work.glob("exp/.new-*")) or (work / "exp" / "grapheme_gmm").exists(),
    ]
    for number, moment in enumerate(moments):
        process = start(corpus, work)
        wait_until(moment, process)
        (os.kill if number == 1 else os.killpg)(process.pid, signal.SIGKILL)  # once, the step is left to notice
        process.wait()
    succeeded(run(corpus, work))
    assert files(work) == files(calm) and not any(work.rglob(".new-*"))
    passes = [len(re.findall("Baum-Welch pass", path.read_text())) for path in (log, calm / "log" / log.name)]
    assert passes[1] <= passes[0] <= passes[1] + 1  # only one that was under way is done twice


def test_a_second_run_is_refused_and_disturbs_nothing(finished, work):
    shutil.rmtree(work / "exp")
    first = start(finished[0], work)
    wait_until((work / ".autolex" / "grapheme_gmm-mono").exists, first)
    os.killpg(first.pid, signal.SIGSTOP)
    try:
        assert f"another run is using the work folder {work}" in error_line(run(finished[0], work, "--seed", 1))
    finally:
        os.killpg(first.pid, signal.SIGCONT)
    assert first.wait() == 0 and files(work) == files(finished[1])


def test_a_disk_that_takes_no_more_is_named_and_the_models_stay(corpus, work):
    before = files(work)
    result = run(
        corpus, work, "--seed", 1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**5, 10**5))
    )
    assert re.search(f"{work}.*: cannot be written: File too large", error_line(result))
    assert files(work) == before and redone(run(corpus, work)) == []


def test_a_truncated_model_is_named_and_a_newer_one_is_not_replaced(corpus, work):
    model = work / "exp" / "grapheme_gmm"
    os.truncate(model / "gmm.npz", 1000)
    assert "gmm.npz: missing or damaged" in error_line(run(corpus, work, "--stage", 11))
    (model / "model.json").write_text(json.dumps({"format": 99}))
    before = files(work)
    assert "model format 99" in error_line(run(corpus, work)) and files(work) == before


@pytest.fixture
def batch_system(tmp_path):
    """Stands in for Slurm's commands: a job is a process group of its own on this machine."""
    (tmp_path / "sbatch").write_text(
        f'#!/bin/bash\nsetsid bash -c "$(cat "$1")" </dev/null &>/dev/null &\necho $! | tee -a "{tmp_path}/jobs"\n'
    )
    (tmp_path / "scancel").write_text('#!/bin/bash\nkill -KILL -- "-$1" || true\n')
    for name in ("sbatch", "scancel"):
        (tmp_path / name).chmod(0o755)
    yield {**ENVIRONMENT, "PATH": f"{tmp_path}:{os.environ['PATH']}"}
    jobs = [int(line) for line in (tmp_path / "jobs").read_text().split()]
    wait_until(lambda: not any(psutil.pid_exists(j) and psutil.Process(j).status() != "zombie" for j in jobs))


def test_submitted_workers_give_the_local_result_and_ctrl_c_leaves_none(finished, tmp_path, batch_system):
    (corpus, calm), work, options = finished, tmp_path / "work", ("--cluster", "slurm", "--nj", 1)
    process = start(corpus, work, *options, env=batch_system)
    with listening(psutil.Process(process.pid)) as own:
        wait_until(lambda: (tmp_path / "jobs").exists() and (tmp_path / "jobs").read_text(), process)
        with listening(psutil.Process(int((tmp_path / "jobs").read_text()))) as workers:
            wait_until(lambda: any(work.glob(".autolex/grapheme_gmm-mono/*.npz")), process)
    os.killpg(process.pid, signal.SIGINT)
    assert process.wait() != 0 and own == workers == {"127.0.0.1"}
    succeeded(run(corpus, work, *options, env=batch_system))
    assert files(work) == files(calm)


@pytest.mark.parametrize(
    ("option", "cause"), [("--scheduler=nonsense://x", "no Dask scheduler"), ("--cluster=sge", "qsub")]
)
def test_a_cluster_that_is_not_there_is_named(corpus, work, option, cause):
    if shutil.which(cause):
        pytest.skip("this machine has Grid Engine")
    assert cause in error_line(run(corpus, work, "--seed", 1, option))
