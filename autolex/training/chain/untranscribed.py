"""Learning from recordings without transcripts: the best path of a first model's lattice stands for what was said.

Each frame's gradient is weighed by its posterior in that lattice, as in Manohar, Hadian, Povey and Khudanpur,
"Semi-Supervised Training of Acoustic Models Using Lattice-Free MMI". The first model hears the recording as it is, and
the second hears it distorted, so it has something to learn even where the first is sure.

Departure: the paper's best numerator is the whole lattice, which would tie each frame to its time. One path can be
stretched to any tempo.
"""

from collections.abc import Sequence
from itertools import chain

from autolex.decoding.frame_posteriors import FramePosteriors
from autolex.decoding.passes import ROUGH_MINUTES, AdaptiveDecoder
from autolex.features.dataset import Dataset, Shard, Utterance
from autolex.training.chain.examples import Example
from autolex.training.chain.topology import leaves_on_path

_MOST_UNTRANSCRIBED = 2  # frames of an epoch for each transcribed one


def recognised_examples(passes: AdaptiveDecoder, plain: Dataset, min_posterior: float) -> list[Example]:
    """Of the utterances whose mean posterior under the LF-MMI model is at least so high."""
    model = passes.model
    jobs = passes.runtime.jobs
    adapted = model.aligner.adapted(plain, passes.transforms(plain, ROUGH_MINUTES), jobs)
    unadapted = model.aligner.adapted(plain, {}, jobs)
    recognise = FramePosteriors(passes.decoder, model.system.hmm)
    spool = jobs.spool()
    stride = model.system.hmm.stride

    def example(inputs: Utterance, own: Utterance, projected: Utterance) -> Example | None:
        found = recognise(inputs.features)
        if found is None:
            return None
        best, posteriors = found
        if posteriors.mean() < min_posterior:
            return None
        leaves = leaves_on_path(best, stride)
        units, weights = spool.keep([leaves, posteriors.repeat(stride)[: own.num_frames]])
        return Example(own.source, units, projected.source, own.layers, weights)

    def examples(shards: Sequence[Shard]) -> list[Example]:
        return list(filter(None, map(example, *(shard.utterances for shard in shards))))

    views = (model.recogniser.inputs(adapted, jobs), adapted, unadapted)
    return list(chain.from_iterable(jobs.map(examples, zip(*(view.shards for view in views), strict=True))))


def balanced(transcribed: Sequence[Example], recognised: Sequence[Example]) -> list[Example]:
    """Both, with the transcribed ones repeated so that they are not drowned."""
    own, extra = (sum(len(example.features) for example in part) for part in (transcribed, recognised))
    return [*transcribed] * max(1, round(extra / (_MOST_UNTRANSCRIBED * own))) + [*recognised]
