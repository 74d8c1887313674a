"""The errors of a model, or of any recogniser's hypotheses, on a transcribed corpus."""

import logging
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from autolex.api.paths import PathLike, is_model, model_folder, warn_if_failed
from autolex.api.running import running
from autolex.base.errors import AutolexError, some
from autolex.base.progress import progress
from autolex.corpus.checks import Segment
from autolex.corpus.reader import Corpus, ReaderOptions, read_corpus, tell_of_problems
from autolex.corpus.sets import SETS, read_transcripts
from autolex.formats.hypotheses import read_hypotheses
from autolex.formats.kaldi import Transcripts
from autolex.model.files import read_model
from autolex.model.model import Model
from autolex.pipeline.corpus_options import with_remembered
from autolex.pipeline.material import manifests_of
from autolex.pipeline.new_speech import read_speech, recognised
from autolex.pipeline.utterances import READING
from autolex.scoring.matching import by_utterance
from autolex.scoring.sclite import aligned_words, score_of_alignments
from autolex.scoring.wer import character_score, errors_by_frequency, needs_no_blanks

log = logging.getLogger(__name__)


def evaluate(
    source: PathLike,
    corpus: PathLike,
    *,
    set: str | None = None,
    options: ReaderOptions | None = None,
    nj: int | None = None,
) -> dict[str, Any]:
    """The scores that ``wer.json`` has, with ``by_speaker``, and each utterance's pairs of words in ``alignments``.

    ``source`` is a model, or a file or folder of hypotheses. ``set`` is train, dev, test or all: by default the test
    set if the corpus has one.
    """
    source = Path(source)
    options = options or ReaderOptions()
    if set not in (None, "all", *SETS):
        raise AutolexError(f"there is no set {set!r}; choose train, dev, test or all")
    if not is_model(source):
        heard = read_hypotheses(source, options.encoding)
        found = read_corpus(Path(corpus), options)
        segments = _chosen(found, set)
        return _scores(segments, by_utterance(heard, segments, found.orthography, source), found, None)
    with model_folder(source) as folder:
        warn_if_failed(folder, source)
        model = read_model(folder)
        data, coverage = manifests_of(model, folder)
    found = read_corpus(Path(corpus), with_remembered(options, data), model.orthography)
    segments = _chosen(found, set)
    uses = None
    if data and coverage.text:
        uses = Counter(word for words in read_transcripts(data / "train").values() for word in words)
    return _scores(segments, _recognised(model, segments, nj), found, uses)


def _chosen(corpus: Corpus, name: str | None) -> list[Segment]:
    tell_of_problems(corpus)
    if name is None and corpus.segments.get("test") and sum(map(bool, corpus.segments.values())) > 1:
        log.info("%s: its test set is scored; --set chooses another, or all", corpus.path)
        name = "test"
    segments = [own for set, part in corpus.segments.items() if name in (None, "all", set) for own in part]
    if not any(segment.words for segment in segments):
        raise AutolexError(
            f"{corpus.path}: has no {'' if name in (None, 'all') else f'{name} set with '}words to score"
        )
    return segments


def _recognised(model: Model, segments: Sequence[Segment], nj: int | None) -> Transcripts:
    seconds = sum(segment.duration for segment in segments)
    with running(nj) as runtime, tempfile.TemporaryDirectory(prefix="autolex-") as scratch:
        runtime = replace(runtime, jobs=replace(runtime.jobs, scratch=Path(scratch)))
        with progress("Evaluating", 3 * READING * seconds) as bar:
            untranscribed = [replace(segment, words=()) for segment in segments]
            heard = recognised(model, read_speech(untranscribed, model, runtime, bar).plain, runtime)
            bar.advance(2 * READING * seconds)
    return {id: list(map(model.orthography.folded, words)) for id, words in heard.items()}


def _scores(
    segments: Sequence[Segment], heard: Transcripts, corpus: Corpus, uses: Counter[str] | None
) -> dict[str, Any]:
    references = {segment.id: segment.words for segment in segments}
    if missing := [segment.id for segment in segments if segment.words and segment.id not in heard]:
        log.warning(
            "utterances with no hypothesis, whose words count as errors: %d: %s", len(missing), some(missing, 3)
        )
    by_characters = corpus.orthography.find_tokens and needs_no_blanks(references)
    tokens = "".join if by_characters else list
    alignments = {id: aligned_words(tokens(words), tokens(heard.get(id, []))) for id, words in references.items()}
    speakers = defaultdict(list)
    for segment in segments:
        speakers[segment.speaker].append(alignments[segment.id])
    return {
        **score_of_alignments(alignments[id] for id in sorted(alignments)).summary(),
        **({"by_characters": True} if by_characters else {}),
        "cer": round(character_score(references, heard).wer, 2),
        "by_frequency": None if uses is None else errors_by_frequency(references, heard, uses),
        "failed": len(missing),
        "by_speaker": {name: score_of_alignments(own).counted() for name, own in sorted(speakers.items())},
        "alignments": alignments,
    }
