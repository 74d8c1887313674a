"""Any input gives a result or an AutolexError. ``MUTATIONS=20000 ./test.sh tests/test_parsers.py`` is a fuzzing run."""

import json
import os
import random
from contextlib import suppress

import pytest

from autolex.api.filling import Form, Template
from autolex.base.config import defaults
from autolex.base.errors import AutolexError
from autolex.corpus.language_files import Speller, read_extra_text, read_language_model
from autolex.corpus.reader import ReaderOptions, survey_corpus
from autolex.formats.ctm import read_ctm
from autolex.formats.hypotheses import read_hypotheses
from autolex.formats.subtitles import parse_subtitles, srt
from autolex.formats.textgrid import parse_textgrid, textgrid
from autolex.formats.transcript import Interval, Segment, Tier, Transcript
from autolex.lang.g2p import LetterG2p
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.orthography import PLAIN, read_profile
from autolex.lang.phonetics.table import Articulation, read_questions, read_table
from autolex.lang.unit_names import read_unit_names
from autolex.model.system import System
from autolex.pronunciation.corrections import read_corrections
from autolex.scoring.matching import by_utterance
from tests.corpus.forms import noise, write_pair
from tests.corpus.test_ordinary_files import SRT, VTT
from tests.corpus.test_tiers import SUBDIVIDED, grid

MUTATIONS = int(os.environ.get("MUTATIONS", 120))
PIECES = [
    *"\t\n\"',;|:-<>\\#^$[]{}09.é\u00a0\u2028\u0301²",
    "",
    "-->",
    "1e999",
    "-1",
    "9" * 5000,
    "nan",
    "null",
    "\n\n",
]
ARTICULATION = defaults(Articulation, "articulation")
RECORDING = {"id": "a", "sources": [{"type": "file", "channels": [0], "source": "a.wav"}]}
SAID = {"id": "s", "start": 0, "duration": 1, "channel": 0, "text": "mo"}
CUT = json.dumps({"id": "c", "start": 0, "duration": 1, "channel": 0, "recording": RECORDING, "supervisions": [SAID]})


def corpus(path):
    survey_corpus(path.parent, ReaderOptions(tier="*"))


def filled(path):
    form = Form.read(path, "*", None)
    for blank in form.document.blanks(form.document.independent_tiers()):
        form.document.fill(blank, "mo", [Interval("mo", blank.start, blank.end)])
    form.document.text(form.audio, path.parent)
    draft = Transcript(form.audio, 3, (Segment("", (Interval("mo", 0, 1),)),))
    Template.read(path, "*", None).text(draft, path.parent)


def corrections(path):
    system = System(HMM, Lexicon.from_pairs([("mo", "mo")]), None, g2p=LetterG2p(tuple("moke")))
    read_corrections(path, system, ["ke"], PLAIN, {"m": "ɱ"})


def hypotheses(path):
    (path.parent / "corpus").mkdir(exist_ok=True)
    write_pair(path.parent / "corpus/a", "mo ke", noise(1))
    segments = survey_corpus(path.parent / "corpus").segments["train"]
    by_utterance(read_hypotheses(path), segments, PLAIN, path)


HMM = Hmm.context_free(dict.fromkeys("moke", 3))
SAMPLES = {
    "form/a.TextGrid": (filled, grid(a=[(0, 1, "mo"), (1, 2, "")], b=[(1, 2, "")])),
    "form/a.eaf": (filled, SUBDIVIDED),
    "corrections": (corrections, "mo\tɱ o\nKe\t0.5\tk e ʔ\nKe\t0.5\tk\n"),
    "units.csv": (lambda path: read_unit_names(path, HMM), 'unit,ipa,count,words\nm,/ɱ/,3,"mo, mo"\no,,2,mo\n'),
    "heard": (hypotheses, "corpus/a.wav\tMo, ta\nb mo\n"),
    "heard.ctm": (hypotheses, ";; x\na 1 0.00 0.50 mo 0.9\na A 0.50 0.25 ke\n"),
    "a.TextGrid": (corpus, grid(a=[(0, 1, "mo \\sh")], b=[(1, 2, "ke")])),
    "a.eaf": (corpus, SUBDIVIDED),
    "a.srt": (corpus, SRT),
    "a.vtt": (corpus, VTT),
    "a.txt": (corpus, "tx\tP\t00:00:00.500\t0.5\t00:00:01.250\t1.25\tMo\ntx\tP\t2000\t3000\tke"),
    "a.lab": (corpus, "Ann: Mo [laughs] 'ta-la' 3.5\nBo: ό,τι &amp; ke"),
    "list.csv": (corpus, 'path,speaker,start,end,text,from,to\na.wav,x,0,1,"mo, ke",1.5,2\na,y,1,0:02,ta,2,3.5'),
    "metadata.csv": (corpus, "a|Mo 2|Mo two\n"),
    "segments": (corpus, "u a 0 1 0\nv a 1 -1\n"),
    "cuts.jsonl": (corpus, CUT),
    "lexicon": (
        lambda path: read_lexicon(path, None, []),
        "mo\t0.5\t0.2\t1.0\t1.0\tm o\nke(2)\t1\t0.2\t1\t1\tk e # x\n",
    ),
    "counted": (lambda path: read_lexicon(path, None, []), "mo 12 m o\nke 3 k e\nmo ke 1 m o k e\n"),
    "profile": (lambda path: PLAIN.overlaid(graphemes=read_profile(path)).spell("nga"), "Grapheme\tIPA\nng\tŋ\n^a$\ta"),
    "text": (lambda path: read_extra_text(path, None, Speller(["mo"], PLAIN)), "mo\t12\nke\t3\n"),
    "table": (lambda path: read_table(path, ARTICULATION, ["Z"]), "# x\nZ 3 consonant fricative voiced\n"),
    "questions": (lambda path: read_questions(path, ARTICULATION), "Voiced (fricative, affricate) & voiced\n"),
    "ctm": (read_ctm, "u 1 0.00 0.50 mo\nu 1 0.50 0.25 ke\n"),
    "arpa": (
        lambda path: read_language_model(path, Speller(["mo"], PLAIN)),
        "\\data\\\nngram 1=3\n\\1-grams:\n-1 </s>\n-1 mo -0.5\n-2 MO\n\\2-grams:\n-0.3 mo </s>\n\\end\\\n",
    ),
}


def mutated(text, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(text) + 1)
        end = start + rng.choice([0, 0, 1, 2, 8])
        text = (
            text[:start] + rng.choice([*PIECES, text[start:end] * 3, text[rng.randrange(len(text) + 1) :]]) + text[end:]
        )
    return text


@pytest.mark.parametrize("name", SAMPLES)
def test_a_damaged_file_is_read_or_refused(tmp_path, name):
    (read, sample), path, rng = SAMPLES[name], tmp_path / name, random.Random(name)
    write_pair(path.parent / "a", None, noise(3))
    if name == "segments":
        (tmp_path / "wav.scp").write_text("a a.wav")
        (tmp_path / "text").write_text("u mo\nv ke")
    path.write_text(sample)
    read(path)
    for _ in range(MUTATIONS):
        path.write_text(mutated(sample, rng))
        with suppress(AutolexError):
            read(path)


@pytest.mark.parametrize("seed", range(20))
def test_what_is_written_is_read_back(tmp_path, seed):
    rng = random.Random(seed)
    labels = ["w" + "".join(rng.choices("ab\"!=<>[]1é'", k=5)) for _ in range(4)]
    words = tuple(Interval(label, 2 * n, 2 * n + 0.5) for n, label in enumerate(labels))
    given = Tier("words", [(0.25, 1.5, labels[0])]), Tier("tones", [], points=[(1.0, labels[1])])
    transcript = Transcript(tmp_path / "a.wav", 9, (Segment("", words),), given=given)
    _, own, renamed, points = parse_textgrid(textgrid(transcript))
    assert own.intervals == [(word.start, word.end, word.label) for word in words]
    assert (renamed.name, renamed.intervals, points) == ("words 2", given[0].intervals, given[1])
    [cues] = parse_subtitles(srt(transcript))
    assert [(a, b, text.replace("\u2060", "")) for a, b, text in cues.intervals] == own.intervals
