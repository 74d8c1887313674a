"""TextGrid and ELAN files."""

import pytest

from autolex.base.errors import AutolexError
from autolex.corpus.reader import ReaderOptions, read_corpus, survey_corpus
from tests.corpus.forms import noise, write_pair


def grid(**tiers):
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', f"0 3 <exists> {len(tiers)}"]
    for name, intervals in tiers.items():
        lines += [f'"IntervalTier" "{name}" 0 3 {len(intervals)}', *(f'{a} {b} "{text}"' for a, b, text in intervals)]
    return "\n".join(lines)


def eaf(*tiers, header=""):
    times = {1: 500, 2: None, 3: 1500, 4: 2000, 5: None}
    slots = "".join(
        f'<TIME_SLOT TIME_SLOT_ID="t{n}" {f"TIME_VALUE={str(t)!r}" if t else ""}/>' for n, t in times.items()
    )
    body = f"<HEADER>{header}</HEADER><TIME_ORDER>{slots}</TIME_ORDER>{''.join(tiers)}"
    return f"<ANNOTATION_DOCUMENT>{body}</ANNOTATION_DOCUMENT>"


def tier(name, *annotations, more=""):
    return f'<TIER TIER_ID="{name}" {more}>{"".join(annotations)}</TIER>'


def annotation(kind, id, text, links):
    value = f"<ANNOTATION_VALUE>{text}</ANNOTATION_VALUE>"
    return f'<ANNOTATION><{kind}_ANNOTATION ANNOTATION_ID="{id}" {links}>{value}</{kind}_ANNOTATION></ANNOTATION>'


def timed(id, start, end, text):
    return annotation("ALIGNABLE", id, text, f'TIME_SLOT_REF1="t{start}" TIME_SLOT_REF2="t{end}"')


def child(id, parent, text, after=""):
    return annotation("REF", id, text, f'ANNOTATION_REF="{parent}" PREVIOUS_ANNOTATION="{after}"')


def read(folder, name, content, wanted=None, reader=survey_corpus):
    write_pair(folder / "x", None, noise(3))
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    corpus = reader(folder, ReaderOptions(tier=wanted))
    found = [(s.speaker, s.start, s.start + s.duration, " ".join(s.words)) for s in corpus.segments["train"]]
    return found, corpus.problems


def test_several_tiers_need_a_choice(tmp_path):
    text = grid(Ann=[(0, 1, 'he said ""item [2]:\nno""')], Bo=[(1, 2, "yes"), (2, 3, " ")], unused=[(0, 3, "")])
    with pytest.raises(AutolexError, match="x.TextGrid: several tiers have text: 'Ann', 'Bo'; .*--tier"):
        read(tmp_path, "x.TextGrid", text, reader=read_corpus)
    assert read(tmp_path, "x.TextGrid", text, "*")[0] == [("Ann", 0, 1, "he said item no"), ("Bo", 1, 2, "yes")]
    assert read(tmp_path, "x.TextGrid", text, "Bo")[0] == [("Bo", 1, 2, "yes")]
    assert "the file has 'Ann', 'Bo'" in read(tmp_path, "x.TextGrid", text, "Cy")[1][0].cause


def test_intervals_past_the_end(tmp_path):
    text = grid(a=[(2, 3.05, "just"), (1, 3.5, "far"), (4, 5, "beyond"), (1, 0.5, "backwards")])
    found, problems = read(tmp_path, "x.TextGrid", text)
    assert found == [("a", 2, 3, "just")]
    assert [problem.lost for problem in problems] == [False, True, True, True]
    assert problems[1].cause == "tier a at 1 s: 1 to 3.5 s is past the end of x.wav, which lasts 3 s"


SUBDIVIDED = eaf(
    tier("ref", timed("r", 1, 3, "001"), more='PARTICIPANT="Ann Lee"'),
    tier("symbolic", child("s2", "r", "two", after="s1"), child("s1", "r", "one"), more='PARENT_REF="ref"'),
    tier("under symbolic", child("a2", "s2", "two"), child("a1", "s1", "one"), more='PARENT_REF="symbolic"'),
    tier("timed", timed("w2", 2, 3, "two"), timed("w1", 1, 2, "one"), more='PARENT_REF="ref"'),
    tier("under timed", child("b2", "w2", "two"), child("b1", "w1", "one"), more='PARENT_REF="timed"'),
)


@pytest.mark.parametrize("name", ["symbolic", "under symbolic", "timed", "under timed"])
def test_child_tiers_take_times_and_speaker_from_their_parents(tmp_path, name):
    assert read(tmp_path, "x.eaf", SUBDIVIDED, name) == ([("Ann_Lee", 0.5, 1.5, "one two")], [])


def test_a_media_offset_a_declared_encoding_and_annotations_without_times(tmp_path):
    header = '<MEDIA_DESCRIPTOR MEDIA_URL="file:///elsewhere/x.wav" TIME_ORIGIN="250"/>'
    text = eaf(
        tier("a", timed("1", 1, 3, "é &amp; a"), timed("2", 4, 5, "open"), child("3", "3", "loop")), header=header
    )
    found, problems = read(tmp_path, "x.eaf", f'<?xml version="1.0" encoding="ISO-8859-1"?>{text}'.encode("latin-1"))
    assert found == [("a", 0.75, 1.75, "é a")]
    assert [problem.cause for problem in problems if problem.lost] == [
        f"tier a: the annotation '{word}' has no times" for word in ("open", "loop")
    ]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.eaf", '<!DOCTYPE a [<!ENTITY e "ee">]><a>&e;</a>', "DOCTYPE"),
        ("x.eaf", "<a>" * 10**5, "nested deeper"),
        ("x.eaf", SUBDIVIDED[:-30], "not well-formed"),
        ("x.eaf", "<html/>", "not an ELAN file"),
        ("x.TextGrid", b"ooBinaryFile\x08TextGrid\0\xff", "binary"),
        ("x.TextGrid", "one two", "not a TextGrid"),
        ("x.TextGrid", grid(a=[(0, 1, "one"), (1, 2, "two")])[:-10], "cut short"),
        ("x.TextGrid", grid(a=[(0, 1, "one")]) + '\n1 2 "uncounted"', "line 6"),
        ("x.TextGrid", grid(a=[(0, 1, 'say "no" now'), (1, 2, "two")]), "line 5"),
        ("x.TextGrid", grid(a=[(0, 3, "")]), "no tier has"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_named(tmp_path, name, content, cause):
    found, [problem] = read(tmp_path, name, content)
    assert not found and problem.file.name == name and problem.lost and cause in problem.cause
