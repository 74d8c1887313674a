"""Drafts in a user's files, as pympi and praatio read them back, and what the corpus reader then takes for a guess."""

import shutil
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import pympi
import pytest
import soundfile
from praatio import textgrid

from autolex.base.errors import AutolexError
from autolex.corpus.documents import open_document
from autolex.corpus.reader import ReaderOptions, read_corpus, survey_corpus
from autolex.formats.output import write_transcript
from autolex.formats.transcript import ElanFile, Interval, Segment, Transcript


@pytest.fixture
def audio(tmp_path):
    soundfile.write(tmp_path / "talk.wav", 0.1 * np.random.default_rng(0).normal(size=80000), 8000)
    return tmp_path / "talk.wav"


def user_s_elan_file(path):
    """A reference tier with a transcript and a translation under it, and words that subdivide a second speaker."""
    document = pympi.Eaf()
    document.remove_tier("default")
    document.add_linked_file(f"file:///elsewhere/{path.stem}.wav", mimetype="audio/x-wav", time_origin=500)
    document.add_language("msa")
    document.add_controlled_vocabulary("moods")
    document.add_cv_entry("moods", "m1", [("glad", "msa", "a <mood>")])
    document.add_linguistic_type("same", "Symbolic_Association", timealignable=False)
    document.add_linguistic_type("autolex-guess", "Included_In", param_dict=None)
    document.add_tier("ref@A", part="Ana")
    document.add_tier("words", part="Bé")
    document.add_tier("parts", "autolex-guess", "words")
    for name in ("tx@A", "ft@A"):
        document.add_tier(name, "same", "ref@A", part="Ana")
    for number in range(3):
        document.add_annotation("ref@A", 2000 * number, 2000 * number + 1500, f"r{number}")
    document.add_ref_annotation("tx@A", "ref@A", 100, ' Typed "so" & <so>\nhere ')
    document.add_ref_annotation("tx@A", "ref@A", 2100, "")
    document.add_ref_annotation("ft@A", "ref@A", 4100, "a translation")
    document.add_annotation("words", 7000, 8000, "")
    document.add_annotation("parts", 7000, 7500, "x")
    document.to_file(str(path))
    return path


def lost(before, after):
    """What pympi reads of the first file and not of the second. Only empty text may have changed."""
    old, new = pympi.Eaf(str(before)), pympi.Eaf(str(after))
    missing = []
    for kind in ("timeslots", "linguistic_types", "constraints", "controlled_vocabularies", "languages", "adocument"):
        missing += [key for key, value in getattr(old, kind).items() if getattr(new, kind).get(key) != value]
    for name, (aligned, referring, *rest) in old.tiers.items():
        if list(new.tiers.get(name, ())[2:]) != rest:
            missing.append(name)
            continue
        missing += [id for id, own in aligned.items() if own[2] and new.tiers[name][0].get(id) != own]
        missing += [id for id, own in referring.items() if own[1] and new.tiers[name][1].get(id) != own]
    return missing


def check_structure(path):
    """The schema's order, unique ids, and references that lead somewhere."""
    root = ET.parse(path).getroot()
    order = ["HEADER", "TIME_ORDER", "TIER", "LINGUISTIC_TYPE"]
    own = [order.index(element.tag) for element in root if element.tag in order]
    assert own == sorted(own)
    ids = [element.get("ANNOTATION_ID") for element in root.iterfind("TIER/*/*")]
    slots = {slot.get("TIME_SLOT_ID"): int(slot.get("TIME_VALUE")) for slot in root.iterfind("TIME_ORDER/*")}
    assert len(set(ids)) == len(ids)
    assert int(root.findtext("HEADER/PROPERTY[@NAME='lastUsedAnnotationId']")) >= max(int(id[1:]) for id in ids)
    for element in root.iterfind("TIER/*/*"):
        assert element.get("ANNOTATION_REF") in ids or {element.get(f"TIME_SLOT_REF{n}") for n in "12"} <= slots.keys()
    types = {kind.get("LINGUISTIC_TYPE_ID"): kind.get("CONSTRAINTS") for kind in root.iterfind("LINGUISTIC_TYPE")}
    declared = {constraint.get("STEREOTYPE") for constraint in root.iterfind("CONSTRAINT")}
    for tier in root.iterfind("TIER"):
        assert (types[tier.get("LINGUISTIC_TYPE_REF")] in declared) == bool(tier.get("PARENT_REF"))


def filled(source, target, names):
    document, audio = open_document(source, None)
    blanks = document.blanks([place for place, tier in enumerate(document.tiers) if tier.name in names])
    for blank in blanks:
        document.fill(blank, f"Guess {'abcdefghij'[round(blank.start)]}.", [])
    target.parent.mkdir(exist_ok=True)
    target.write_text(document.text(audio, target.parent))
    return [(blank.start, blank.end) for blank in blanks]


def read(path, **options):
    corpus = survey_corpus(path, ReaderOptions(**options))
    return sorted((s.start, " ".join(s.words)) for s in corpus.segments["train"]), corpus.guesses


def test_an_elan_file_s_blanks_are_filled_and_all_else_comes_through(audio, tmp_path):
    source, target = user_s_elan_file(tmp_path / "talk.eaf"), tmp_path / "out/talk.eaf"
    assert filled(source, target, ["tx@A", "words"]) == [(2.5, 4.0), (4.5, 6.0), (7.5, 8.5)]
    assert lost(source, target) == [] != lost(target, source)
    check_structure(target)
    rows = pympi.Eaf(str(target)).get_annotation_data_for_tier("tx@A")
    assert [(start, text) for start, _, text, _ in sorted(rows)][1:] == [(2000, "Guess c."), (4000, "Guess e.")]
    assert read(target) == read(target, tier="tx*,words") == ([(0.5, "typed so here")], 3)


def test_a_line_counts_once_it_is_changed_or_its_copy_is_and_a_cleared_one_is_filled_again(audio, tmp_path):
    target = tmp_path / "out/talk.eaf"
    filled(user_s_elan_file(tmp_path / "talk.eaf"), target, ["tx@A", "words"])
    text = target.read_text().replace("Guess c.", "Guess c!", 1).replace("Guess i.", "", 1)
    target.write_text("ok".join(text.rsplit("Guess e.", 1)))
    assert read(target) == ([(0.5, "typed so here"), (2.5, "guess c"), (4.5, "guess e")], 0)
    assert filled(target, tmp_path / "again/talk.eaf", ["tx@A", "words"]) == [(7.5, 8.5)]
    check_structure(tmp_path / "again/talk.eaf")
    assert read(tmp_path / "again/talk.eaf")[1] == 1


def test_aligned_tiers_are_added_to_the_user_s_file_on_its_own_clock(audio, tmp_path):
    source = user_s_elan_file(tmp_path / "talk.eaf")
    segment = Segment("", (Interval("typed", 0.75, 1.0),), (Interval("t", 0.75, 0.8),))
    write_transcript(Transcript(audio, 10, (segment,), elan_file=ElanFile(source.read_text(), 0.5)), tmp_path / "a.eaf")
    assert lost(source, tmp_path / "a.eaf") == []
    check_structure(tmp_path / "a.eaf")
    document = pympi.Eaf(str(tmp_path / "a.eaf"))
    assert document.get_annotation_data_for_tier("words 2") == [(250, 500, "typed")]
    assert document.get_parameters_for_tier("words 2")["PARENT_REF"] == "utterances"


def test_a_template_keeps_its_tiers_and_a_dependent_one_gets_its_parent(audio, tmp_path):
    document, _ = open_document(user_s_elan_file(tmp_path / "other.etf"), None, with_audio=False)
    document.clear(10)
    document.add_line([tier.name for tier in document.tiers].index("tx@A"), Interval("Hello.", 1, 2))
    (tmp_path / "talk.eaf").write_text(document.text(audio, tmp_path))
    check_structure(tmp_path / "talk.eaf")
    draft = pympi.Eaf(str(tmp_path / "talk.eaf"))
    assert draft.get_annotation_data_for_tier("ref@A") == [(1000, 2000, "")] and not draft.tiers["ft@A"][1]
    assert "moods" in draft.controlled_vocabularies and len(draft.get_linked_files()) == 1
    assert read(tmp_path / "talk.eaf") == ([], 1)


def test_a_tier_that_depends_on_itself_is_refused(audio, tmp_path):
    source = user_s_elan_file(tmp_path / "talk.eaf")
    source.write_text(source.read_text().replace('PARENT_REF="ref@A"', 'PARENT_REF="tx@A"'))
    with pytest.raises(AutolexError, match="depends on one that is not there, or on itself"):
        filled(source, tmp_path / "out/talk.eaf", ["tx@A"])


def two_speakers(path):
    grid = textgrid.Textgrid()
    ana = [(0, 2, "Typed \\sh"), (2, 5, ""), (5, 7, ""), (7, 10, "")]
    grid.addTier(textgrid.IntervalTier("Ana", ana, 0, 10))
    grid.addTier(textgrid.IntervalTier("Bé", [(0, 2.5, ""), (2.5, 4.5, ""), (4.5, 10, "")], 0, 10))
    grid.addTier(textgrid.PointTier("tones", [(1.25, "H*")], 0, 10))
    grid.save(str(path), "short_textgrid", includeBlankSpaces=False)
    return path


def test_in_a_textgrid_speech_goes_to_the_tier_that_has_marked_it_off(audio, tmp_path):
    source, target = two_speakers(tmp_path / "talk.TextGrid"), tmp_path / "out/talk.TextGrid"
    assert filled(source, target, ["Ana", "Bé"]) == [(2.5, 4.5), (5, 7), (7, 10)]
    before, after = (textgrid.openTextgrid(str(path), includeEmptyIntervals=True) for path in (source, target))
    assert after.tierNames == (*before.tierNames, "Bé (autolex guess)", "Ana (autolex guess)")
    assert after.getTier("tones") == before.getTier("tones")
    assert [tuple(own) for own in after.getTier("Ana").entries][:3] == [
        (0, 2, "Typed \\sh"),
        (2, 5, ""),
        (5, 7, "Guess f."),
    ]
    shutil.copy(audio, target.parent)
    assert read(target) == ([(0, "typed ʃ")], 3)


def draft(audio):
    said = [("voice 1", 1, ["no", "one"]), ("voice 2", 4, ["yes"]), ("voice 1", 6, ["ana"])]
    segments = []
    for speaker, start, words in said:
        timed = tuple(Interval(word, start + n, start + n + 1, 0.5) for n, word in enumerate(words))
        segments.append(Segment(speaker, timed, typed=(words[0].title(), *words[1:])))
    return Transcript(audio, 10, tuple(segments), by_voice=True)


@pytest.mark.parametrize("suffix", [".eaf", ".TextGrid"])
def test_a_new_draft_is_known_with_no_option_also_without_its_tier_of_guesses(audio, suffix):
    path = audio.with_suffix(suffix)
    write_transcript(draft(audio), path)
    assert read(path) == read(path, tier="*") == ([], 3)
    with pytest.raises(AutolexError, match="no utterance can be used.*passed over: 3"):
        read_corpus(path)
    path.write_text(path.read_text().replace("No one", "No, none", 1))
    assert read(path) == ([(1, "no none")], 2)
    assert survey_corpus(path).segments["train"][0].speaker == "talk-voice_1"
    path.write_text(path.read_text().replace(" (autolex guess)", " (other)"))
    assert read(path) == ([(1, "no none")], 2)


def test_in_elan_each_speaker_has_a_tier_with_the_words_as_children(audio):
    write_transcript(draft(audio), audio.with_suffix(".eaf"))
    check_structure(audio.with_suffix(".eaf"))
    document = pympi.Eaf(str(audio.with_suffix(".eaf")))
    assert document.get_annotation_data_for_tier("voice 2 - utterances") == [(4000, 5000, "Yes")]
    assert document.get_annotation_data_for_tier("voice 2 - words") == [(4000, 5000, "yes")]
    times = [int(slot.get("TIME_VALUE")) for slot in ET.parse(audio.with_suffix(".eaf")).iterfind("TIME_ORDER/*")]
    assert times == sorted(times)
    assert "voice 1 - words" in document.get_child_tiers_for("voice 1 - utterances")


@pytest.mark.parametrize(("suffix", "lines"), [(".txt", 1), (".srt", 3)])
def test_a_draft_in_plain_text_is_a_guess_until_it_is_saved_again(audio, suffix, lines):
    write_transcript(draft(audio), path := audio.with_suffix(suffix))
    assert read(audio.parent) == ([], lines)
    path.write_bytes(path.read_bytes())
    assert len(read(audio.parent)[0]) == lines


@pytest.mark.parametrize(
    ("labels", "speakers"), [(["Nek Imah", "Arfa"], ["Nek_Imah", "Arfa"]), (["S1", "S2"], ["talk-S1", "talk-S2"])]
)
def test_a_tier_of_speakers_names_them_and_is_no_transcript(audio, labels, speakers):
    grid = textgrid.Textgrid()
    grid.addTier(textgrid.IntervalTier("Sarawak", [(0, 2, "one"), (3, 5, "two"), (5, 6, "three")], 0, 10))
    grid.addTier(textgrid.IntervalTier("Speaker", [(0, 2.2, labels[0]), (2.9, 6, labels[1])], 0, 10))
    grid.save(str(audio.with_suffix(".TextGrid")), "long_textgrid", includeBlankSpaces=True)
    for tier in (None, "*", "Sarawak"):
        segments = survey_corpus(Path(audio), ReaderOptions(tier=tier)).segments["train"]
        assert {s.words[0]: s.speaker for s in segments} == dict(
            zip(["one", "two", "three"], [*speakers, speakers[1]], strict=True)
        )
