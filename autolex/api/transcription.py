"""From audio files to transcripts."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from autolex.api.additions import NO_ADDITIONS, Additions
from autolex.api.graph_cache import open_decoder
from autolex.api.paths import PathLike, audio_files
from autolex.api.running import running
from autolex.api.transcriber import Transcriber, Wanted
from autolex.base.config import defaults
from autolex.base.errors import AutolexError
from autolex.base.progress import progress
from autolex.corpus.audio import checked_duration
from autolex.features.recordings import Excerpt
from autolex.features.speech import Speakers, heard_together
from autolex.features.voices import VoiceConfig
from autolex.formats.transcript import Transcript

Result = Transcript | AutolexError
_MOST_ALTERNATIVES = 1000
_MOST_SPEAKERS = 100


def transcribe(
    model: PathLike,
    audio: PathLike | Iterable[PathLike],
    *,
    speakers: Speakers = "folder",
    nj: int | None = None,
    nbest: int = 0,
    num_speakers: int | None = None,
    words: PathLike | None = None,
    extra_text: PathLike | None = None,
) -> list[Transcript]:
    """A transcript of each file, and of each audio file below each folder, with word times and confidences.

    With ``speakers="folder"``, the recordings in one folder that are shorter than a minute may share speakers.
    Each segment gets up to ``nbest`` alternatives. ``num_speakers`` is how many speak in each recording.
    The files ``words`` and ``extra_text`` are added to the model for this call.
    """
    paths = audio_files(audio)
    transcripts = []
    wanted = Wanted(confidences=True, nbest=nbest)
    for result in transcribe_each(model, paths, speakers, nj, wanted, num_speakers, Additions(words, extra_text)):
        if isinstance(result, AutolexError):
            raise result
        transcripts.append(result)
    return transcripts


def transcribe_each(
    model: PathLike,
    paths: Sequence[Path],
    speakers: Speakers,
    nj: int | None,
    wanted: Wanted,
    num_speakers: int | None = None,
    additions: Additions = NO_ADDITIONS,
) -> Iterator[Result]:
    """In the order of the paths, each as soon as it can be. A file that cannot be read gives its error."""
    if not 0 <= wanted.nbest <= _MOST_ALTERNATIVES:
        raise AutolexError(f"nbest: {wanted.nbest} is outside 0 to {_MOST_ALTERNATIVES}")
    if speakers not in ("folder", "file"):
        raise AutolexError(f"speakers: {speakers!r} is neither 'folder' nor 'file'")
    if num_speakers is not None and not 1 <= num_speakers <= _MOST_SPEAKERS:
        raise AutolexError(f"the number of speakers, {num_speakers}, is outside 1 to {_MOST_SPEAKERS}")
    voices = replace(defaults(VoiceConfig, "voices"), speakers=num_speakers or 0)
    results = dict[Path, Result]()
    excerpts = []
    for path in paths:
        try:
            excerpts.append(Excerpt(path, 0.0, checked_duration(path)))
        except AutolexError as error:
            results[path] = error
    with running(nj) as runtime, progress("Transcribing", sum(e.duration for e in excerpts)) as bar:
        passes = open_decoder(model, runtime, additions)
        if wanted.lattices:
            wanted.lattices.describe(passes.decoder)
        transcriber = Transcriber(passes, wanted, bar)
        groups = iter(heard_together(excerpts, speakers))
        for path in paths:
            while path not in results:
                results.update(_transcribed(next(groups), transcriber, voices))
            yield results.pop(path)


def _transcribed(excerpts: list[Excerpt], transcriber: Transcriber, voices: VoiceConfig) -> dict[Path, Result]:
    turns, errors = transcriber.turns(excerpts, voices)
    segments = transcriber.segments(transcriber.named(turns, voices))
    return {e.audio: errors.get(e) or Transcript(e.audio, e.duration, tuple(segments[e]), True) for e in excerpts}
