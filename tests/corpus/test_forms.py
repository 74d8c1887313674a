"""The form of a corpus changes nothing that training sees."""

import os
from pathlib import Path

import numpy as np
import pytest
import soundfile

from autolex.corpus.reader import ReaderOptions, read_corpus
from autolex.corpus.training import for_training
from tests.corpus.forms import FORMS, OPTIONS, Said, heard, noise, plain, write_in_forms
from tests.support import ROOT, recipe, succeeded
from tests.synthetic import Voice

AN4 = Path(os.environ.get("AN4", ROOT.parent / "shared/corpora/an4"))  # as in .ci/run


def trained_on(root):
    corpus = for_training(read_corpus(root, ReaderOptions(**OPTIONS)))
    assert not [problem for problem in corpus.problems if problem.lost]
    return heard(corpus)


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_utterances_and_split(tmp_path, form):
    speech = [Said(f"u{n:02}", f"s{n % 2}", f"l'eau word{n}", noise(0.3 + n / 100, seed=n), 8000) for n in range(14)]
    clean = trained_on(write_in_forms(tmp_path / "clean", {"train": speech}, [plain]))
    assert sum(map(len, clean.values())) == 14 and clean["train"][0][1][0] == "l'eau"
    assert trained_on(write_in_forms(tmp_path / "my $(own) 'é'", {"": speech}, [form])) == clean


@pytest.mark.skipif(not AN4.is_dir(), reason="$AN4 names no copy of the corpus")
def test_an4_in_a_mixture_of_forms_is_read_as_the_clean_copy(tmp_path):
    sets = {"train": [], "test": []}
    for name, speech in sets.items():
        lines = (AN4 / "etc" / f"an4_{name}.transcription").read_text().splitlines()
        texts = {line.split()[-1][1:-1]: " ".join(w for w in line.split()[:-1] if w[0] != "<") for line in lines}
        for id in (AN4 / "etc" / f"an4_{name}.fileids").read_text().split():
            path = next((AN4 / "wav").glob(f"{id}.*"))
            speech.append(Said(path.stem, path.parent.name, texts[path.stem], *soundfile.read(path, dtype="int16")))
    clean = trained_on(write_in_forms(tmp_path / "clean", sets, [plain]))
    assert (len(clean["train"]) + len(clean["dev"]), len(clean["test"])) == (948, 130)
    assert trained_on(write_in_forms(tmp_path / "mixed", sets, FORMS)) == clean


def test_a_mixture_trains_the_same_lexicon_and_hypotheses(tmp_path):
    voice, speech = Voice(), []
    for number in range(50):
        said = voice.say(voice.sentence())
        samples = np.round(said.samples[: len(said.samples) // 8 * 8] * 32767).astype(np.int16)  # whole milliseconds
        speech.append(Said(f"u{number:02}", f"s{number % len(FORMS)}", said.text, samples, voice.rate))
    results = []
    for name, forms in (("clean", [plain]), ("mixed", FORMS)):
        corpus, work = write_in_forms(tmp_path / name, {"": speech}, forms), tmp_path / f"{name} work"
        options = [f"--{key}={value}" for key, value in OPTIONS.items()]
        succeeded(recipe("custom", "--corpus", corpus, "--work-dir", work, "--systems", "aae_gmm", *options))
        model = work / "exp" / "aae_gmm"
        hypotheses = [line.split()[1:] for line in (model / "decode_test" / "hyp.txt").read_text().splitlines()]
        results.append(((model / "lexiconp.txt").read_text(), hypotheses))
    assert results[0] == results[1] and len(results[0][1]) == 5 and all(results[0][1])
