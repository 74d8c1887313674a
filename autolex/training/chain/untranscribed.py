"""Learning from recordings without transcripts: the best path of a first model's lattice stands for what was said.

The lattice is rescored first, so the network also learns from what only the whole language models know.

Each frame's gradient is weighed by its posterior before rescoring, as in Manohar, Hadian, Povey and Khudanpur,
"Semi-Supervised Training of Acoustic Models Using Lattice-Free MMI". The first model hears the recording as it is, and
the second hears it distorted, so it has something to learn even where the first is sure.

Departure: the paper's best numerator is the whole lattice, which would tie each frame to its time. One path can be
stretched to any tempo.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from autolex.decoding.frame_posteriors import BestPath, FramePosteriors
from autolex.decoding.passes import AdaptiveDecoder
from autolex.features.dataset import Dataset, Shard, Utterance
from autolex.graphs.compiler import GraphCompiler
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Pronunciation
from autolex.lang.pieces import joined
from autolex.training.chain.examples import Example
from autolex.training.chain.topology import leaves_on_path

_MOST_UNTRANSCRIBED = 2  # frames of an epoch for each transcribed one


class HeardWord(NamedTuple):
    word: str
    units: Pronunciation
    posterior: float  # the mean of its frames'


class Recognised(NamedTuple):
    example: Example
    words: list[HeardWord]


def recognised_utterances(passes: AdaptiveDecoder, groups: Iterable[Dataset], min_posterior: float) -> list[Recognised]:
    """Those whose mean posterior under the LF-MMI model is at least so high. The groups have plain features."""
    system = passes.model.system
    recognise = FramePosteriors(passes.decoder, GraphCompiler(system.hmm, system.graph_lexicon(passes.model.lm.words)))
    return [own for plain in groups for own in _recognised_in_group(passes, recognise, plain, min_posterior)]


def _recognised_in_group(
    passes: AdaptiveDecoder, recognise: FramePosteriors, plain: Dataset, min_posterior: float
) -> list[Recognised]:
    model = passes.model
    jobs = passes.runtime.jobs
    hmm = model.system.hmm
    adapted = model.aligner.adapted(plain, passes.transforms(plain), jobs)
    unadapted = model.aligner.adapted(plain, {}, jobs)
    scored = model.recogniser.inputs(adapted, jobs)
    rescored = {id: best.symbols for id, best in passes.decoder.hypotheses(scored)} if passes.decoder.rescorers else {}
    spool = jobs.spool()

    def recognised(inputs: Utterance, own: Utterance, projected: Utterance) -> Recognised | None:
        best = recognise(inputs.features, rescored.get(inputs.id))
        if best is None or best.posteriors.mean() < min_posterior:
            return None
        leaves = leaves_on_path(best.alignment, hmm.stride)
        units, weights = spool.keep([leaves, best.posteriors.repeat(hmm.stride)[: own.num_frames]])
        return Recognised(Example(own.source, units, projected.source, own.layers, weights), _heard_words(best, hmm))

    def work(shards: Sequence[Shard]) -> list[Recognised]:
        return list(filter(None, map(recognised, *(shard.utterances for shard in shards))))

    views = (scored, adapted, unadapted)
    return list(chain.from_iterable(jobs.map(work, zip(*(view.shards for view in views), strict=True))))


def _heard_words(best: BestPath, hmm: Hmm) -> list[HeardWord]:
    spoken = zip(best.alignment.words(joined(best.symbols)), best.alignment.pronunciations(hmm), strict=True)
    return [HeardWord(word, units, float(best.posteriors[start:end].mean())) for (word, start, end), units in spoken]


def balanced(transcribed: Sequence[Example], recognised: Sequence[Example]) -> list[Example]:
    """Both, with the transcribed ones repeated so that they are not drowned."""
    own, extra = (sum(len(example.features) for example in part) for part in (transcribed, recognised))
    return [*transcribed] * max(1, round(extra / (_MOST_UNTRANSCRIBED * own))) + [*recognised]
