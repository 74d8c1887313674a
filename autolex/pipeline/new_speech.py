"""A corpus's segments as a finished model's utterances, to train on or to be judged by."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from autolex.base.config import defaults
from autolex.base.progress import Progress
from autolex.corpus.audio import read_samples
from autolex.corpus.checks import Segment
from autolex.decoding.decoder import DecodeConfig, Hypotheses
from autolex.decoding.long_utterances import join_hypotheses, split_long_utterances
from autolex.decoding.passes import AdaptiveDecoder
from autolex.features.dataset import Dataset, Utterance
from autolex.features.known_voices import KnownVoices, learn_voices
from autolex.features.voices import VoiceConfig
from autolex.graphs.runtime import Runtime
from autolex.lang.lexicon import spellings
from autolex.model.model import Model
from autolex.pipeline.utterances import PartReader, Reading


@dataclass(frozen=True, eq=False)
class Speech:
    plain: Dataset  # with the words as the model spells them, and with any layers that its network reads
    voices: KnownVoices | None


def read_speech(segments: Sequence[Segment], model: Model, runtime: Runtime, progress: Progress) -> Speech:
    """Where they have only one speaker's name, the voices are told apart."""
    config = defaults(VoiceConfig, "voices")
    is_named = len({segment.speaker for segment in segments}) > 1
    reader = PartReader(model.front_end, runtime, progress, model.orthography, None if is_named else config)
    read = reader.read(segments)
    pieces = [(segment.speaker, piece.speech_features) for segment, own in read.items() for piece in own]
    voices = learn_voices([name for name, _ in pieces], [x for _, x in pieces], model.front_end.config.spectral, config)
    known = spellings(model.lexicon, model.orthography)
    layers = model.recogniser.layers
    rate = model.front_end.sampling_rate
    spool = runtime.jobs.spool()

    def utterance(reading: Reading) -> Utterance:
        segment = reading.segment
        own = reading.utterance(segment.id, [known.get(word, word) for word in segment.words])
        if layers is None:
            return own
        samples = read_samples(segment.audio, rate, segment.start, segment.duration, segment.channels)
        return replace(own, layers=spool.keep([layers.compute(samples, rate, reading.frames)])[0])

    readings = [reading for reading in reader.normalised(read) if len(reading.frames)]
    return Speech(Dataset(runtime.jobs.map(utterance, readings)).packed(runtime.jobs), voices)


def recognised(model: Model, plain: Dataset, runtime: Runtime) -> Hypotheses:
    """As ``transcribe`` would hear them. Their transcripts are not read."""
    pieces, owners = split_long_utterances(plain)
    passes = AdaptiveDecoder(model.for_recognition(), defaults(DecodeConfig, "decode"), runtime)
    return join_hypotheses(passes.decoder.decode(passes.adapt(pieces)), owners)
