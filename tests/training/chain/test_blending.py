from dataclasses import replace

import numpy as np
import pytest

from autolex.acoustic.dnn_config import DnnConfig
from autolex.alignment.aligner import Aligner
from autolex.compute.jobs import Jobs
from autolex.decoding.passes import AdaptiveDecoder
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.model.aligner import GmmAligner
from autolex.model.model import Model
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.training.chain.blending import gmm_led_blend, is_unproven
from autolex.training.chain.trainer import train_chain
from autolex.training.sat import AdaptationConfig, train_sat
from tests.support import config


def said_by(speaker, data):
    return Dataset(replace(utterance, speaker=speaker, words=("a",) * 10) for utterance in list(data)[:10])


@pytest.mark.parametrize(
    ("network", "gmm", "dev_speaker", "expected"),
    [
        ([0.0], [3.0, 0.0], "ana", True),
        ([9.0, 4.5], [5.0], "ana", True),  # half an error in these hundred words
        ([9.0, 3.5], [5.0], "ana", False),
        ([9.0], [5.0], "ben", False),
        ([9.0], [], "ana", False),
    ],
)
def test_a_network_is_unproven_where_only_training_s_speakers_judge_it(trainer, network, gmm, dev_speaker, expected):
    histories = ([{"dev_wer": wer} for wer in own] for own in (network, gmm))
    assert is_unproven(*histories, said_by("ana", trainer.data), said_by(dev_speaker, trainer.data)) == expected


def test_where_the_gmm_leads_a_network_that_hears_nothing_spoils_neither_transforms_nor_words(
    monophones, trainer, evaluator
):
    system, adaptation, transforms = train_sat(monophones, 15, config(AdaptationConfig, "adaptation"), trainer)
    aligner = GmmAligner(system, adaptation)
    adapted = aligner.adapted(trainer.data, transforms, Jobs())
    alignments = Aligner(system, Runtime()).align(adapted)
    settings = config(DnnConfig, "lfmmi/dnn", epochs=1, learning_rate=0, gmm_share=0.25)
    untrained = train_chain(system.hmm, alignments, adapted, None, settings, trainer.on(adapted))
    dev = Dataset(replace(utterance, speaker="new") for utterance in evaluator.dev)
    led = gmm_led_blend(untrained, aligner, alignments, settings, evaluator.on(aligner.adapted(dev, {}, Jobs())))
    own, gmms, networks = (
        AdaptiveDecoder(Model(None, aligner, recogniser, evaluator.lm, None), evaluator.config, Runtime())
        for recogniser in (led, GmmRecogniser(), replace(led, gmm_share=0.25))
    )
    assert np.array_equal(own.transforms(dev)["new"], gmms.transforms(dev)["new"])
    assert not np.array_equal(networks.transforms(dev).get("new"), gmms.transforms(dev)["new"])
    first, final = own.decode_twice(dev)
    assert first == gmms.decode_twice(dev)[0]
    assert np.mean([final[utterance.id] == list(utterance.words) for utterance in dev]) > 0.8
