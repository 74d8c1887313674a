"""A script of hundreds of signs, from the audio to the report and the export."""

import shutil
from collections import Counter, defaultdict
from itertools import product

import pytest
import soundfile

import autolex
from autolex.base.errors import AutolexError
from autolex.formats.kaldi import read_text_table
from autolex.model.files import read_model
from autolex.scoring.wer import score
from tests import syllabary
from tests.report.test_page import CHROMIUM, data_of, visit
from tests.support import recipe, succeeded
from tests.synthetic import Voice

SCRIPT = syllabary.signs(420)
PLAIN = {sign: tuple(phones) for sign, phones in list(SCRIPT.items())[3:]}
VOICE = Voice(SCRIPT)
READ_HOMOPHONES = """
const seen = { failures, hidden: document.getElementById("signs").hidden, rows: homophones.rows.length };
document.documentElement.textContent = `seen:${encodeURIComponent(JSON.stringify(seen))}:end`;
"""


def write(path, words):
    for word in (word for word in words if len(word) == 2):
        VOICE.lexicon[word] = tuple(a + b for a in VOICE.lexicon[word[0]] for b in VOICE.lexicon[word[1]])
    speech = VOICE.say(words)
    soundfile.write(path.with_suffix(".wav"), speech.samples, VOICE.rate)
    path.with_suffix(".txt").write_text(speech.text)


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    """The first two signs of each training sentence are one word."""
    corpus = tmp_path_factory.mktemp("corpus")
    work = tmp_path_factory.mktemp("work")
    sets = {"train": [[a + b, *rest] for a, b, *rest in syllabary.sentences(SCRIPT, 150, 10, seed=0)]}
    for seed, name in enumerate(("dev", "test"), start=1):
        sets[name] = syllabary.sentences(list(PLAIN)[:20], 6, 6, seed)
    for name, sentences in sets.items():
        (corpus / name / "speaker").mkdir(parents=True)
        for number, words in enumerate(sentences):
            write(corpus / name / "speaker" / f"u{number}", words)
    options = ["--systems", "joint_gmm", "--vocabulary", "closed"]
    succeeded(recipe("custom", "--corpus", corpus, "--work-dir", work, *options))
    return work


def best_readings(work):
    return {sign: next(iter(own)) for sign, own in autolex.pronounce(work / "exp/joint_gmm", list(SCRIPT)).items()}


def sound_of(sign):
    two_ways = SCRIPT[syllabary.TWO_WAYS]
    return str(two_ways if SCRIPT[sign] in two_ways else SCRIPT[sign])


@pytest.mark.parametrize("system", ["grapheme_gmm", "joint_gmm"])
def test_the_sounds_are_recognised_with_fewer_states_than_there_are_signs(work, system):
    """Random text cannot tell homophones apart, nor the sign that is read in two ways from either's homophones."""
    decoded = work / "exp" / system / "decode_test"

    def sounds(name):
        texts = read_text_table(decoded / name)
        return {id: [sound_of(sign) for sign in "".join(words)] for id, words in texts.items()}

    assert score(sounds("ref.txt"), sounds("hyp.txt")).errors <= 3
    assert read_model(work / "exp" / system).system.hmm.num_pdfs < len(SCRIPT)


def test_homophones_share_a_reading_although_most_are_heard_once_or_twice(work):
    by_reading = defaultdict(list)
    for sign, units in best_readings(work).items():
        by_reading[units].append(PLAIN.get(sign))
    groups = [Counter(sounds) for sounds in by_reading.values() if len(sounds) > 1]
    assert len(groups) <= 3 * len(syllabary.SYLLABLES)  # pairs of pure tones have no pitch, and get several tones
    assert sum(max(group.values()) for group in groups) >= 0.9 * len(PLAIN)


def test_a_sign_gets_as_many_units_and_readings_as_it_is_said_with(work):
    readings = best_readings(work)
    heard = defaultdict(Counter)  # a phone may have several units, which any reading can combine
    for sign, phones in PLAIN.items():
        for unit, phone in zip(readings[sign], phones, strict=False):
            heard[unit][phone] += 1
    phone_of = {unit: max(counts, key=counts.get) for unit, counts in heard.items()}
    assert len(readings[syllabary.LONG]) == 4
    two_ways = autolex.pronounce(work / "exp/joint_gmm", syllabary.TWO_WAYS)[syllabary.TWO_WAYS]
    assert {tuple(map(phone_of.get, units)) for units in two_ways} >= {("b", "i"), ("d", "o")}


def test_a_new_word_is_read_sign_by_sign_and_aligned(work, tmp_path):
    first, second = list(PLAIN)[-2:]
    write(tmp_path / "new", [first + second, syllabary.LONG])
    [transcript] = autolex.align(work / "exp/joint_gmm", tmp_path / "new.wav", nj=1).transcripts
    readings = autolex.pronounce(work / "exp/joint_gmm", [first, second, syllabary.LONG])
    assert tuple(unit.label for unit in transcript.units) in {sum(own, ()) for own in product(*readings.values())}


def test_the_export_and_the_report_list_the_signs_that_sound_alike(work, tmp_path):
    autolex.export(work / "exp/joint_gmm", tmp_path, formats=["kaldi"])
    rows = [line.split("\t") for line in (tmp_path / "dict/homophones.txt").read_text().splitlines()]
    first, *_, twin = list(PLAIN)[:21]
    [(units, signs)] = [row for row in rows if first in row[1].split()]
    assert twin in signs.split()
    assert f"{first} {units}" in (tmp_path / "dict/lexicon.txt").read_text().splitlines()
    page = autolex.write_report(work / "exp/joint_gmm", tmp_path / "report.html", minutes=0, nj=1)
    assert [" ".join(group["signs"]) for group in data_of(page)["homophones"]] == [signs for _, signs in rows]
    if CHROMIUM:
        seen = visit(page, READ_HOMOPHONES, tmp_path)
        assert seen == {"failures": [], "hidden": False, "rows": 1 + len(rows)}


def test_a_model_that_lacks_a_signs_reading_is_refused(work, tmp_path):
    model = shutil.copytree(work / "exp/joint_gmm", tmp_path / "model")
    readings = model / "readings/lexiconp.txt"
    lines = readings.read_text().splitlines(keepends=True)
    readings.write_text("".join(line for line in lines if not line.startswith(syllabary.LONG)))
    with pytest.raises(AutolexError, match="a sign has no reading"):
        read_model(model)
