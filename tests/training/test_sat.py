from dataclasses import replace

import numpy as np
import pytest

from autolex.acoustic.blend import Blend
from autolex.acoustic.dnn import Dnn, TdnnArchitecture
from autolex.acoustic.mllr import MllrConfig
from autolex.alignment.aligner import Aligner
from autolex.alignment.mismatch import poor_fits
from autolex.compute.jobs import Jobs
from autolex.decoding.decoder import DecodeConfig
from autolex.decoding.passes import AdaptiveDecoder
from autolex.features.dataset import Dataset
from autolex.graphs.runtime import Runtime
from autolex.lang.ngram import word_loop
from autolex.model.aligner import GmmAligner
from autolex.model.model import Model
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.model.recognisers.hybrid import HybridRecogniser
from autolex.model.system import Weights
from autolex.pronunciation.cleaning import find_wrong_transcripts, held_out_fits
from autolex.training.enrolment import for_speaker
from autolex.training.sat import AdaptationConfig, pdf_labels, supervised_fmllr, train_sat
from autolex.units.baselines import letter_g2p
from autolex.units.joint import JointConfig
from tests import synthetic
from tests.support import config, random_network


@pytest.fixture(scope="module")
def model(trainer, monophones):
    system, adaptation, _ = train_sat(monophones, 15, config(AdaptationConfig, "adaptation"), trainer)
    return Model(None, GmmAligner(system, adaptation), GmmRecogniser(), word_loop(synthetic.LEXICON), None)


def fit(model, data):
    return Aligner(model.system, Runtime()).assign(data, soft=False).score / data.num_frames


def test_a_new_speaker_s_mismatch_is_taken_out_with_transcripts_or_without(model):
    clean = synthetic.dataset(40, seed=5)
    mixing = np.kron(np.eye(3), np.eye(15) + np.random.default_rng(0).normal(0, 0.08, (15, 15)))
    heard = clean.mapped(lambda _, x: (x @ mixing + 0.1).astype(np.float32), Jobs())
    matched, mismatched = (
        fit(model, model.aligner.adaptation.projection.adapted(data, {}, Jobs())) for data in (clean, heard)
    )
    recogniser = AdaptiveDecoder(model, config(DecodeConfig, "decode"), Runtime())
    untranscribed = recogniser.adapt(Dataset(replace(u, words=()) for u in heard))
    unsupervised = Dataset(replace(u, source=v.features) for u, v in zip(heard, untranscribed, strict=True))
    for adapted in (unsupervised, supervised_fmllr(model.aligner, heard, Runtime())):
        assert fit(model, adapted) - mismatched > 0.8 * (matched - mismatched) > 1


def test_a_speaker_with_a_scrap_of_speech_is_only_projected(model):
    scrap = next(iter(synthetic.dataset(9, seed=6)))
    scrap = replace(scrap, source=scrap.features[:100])
    [adapted] = AdaptiveDecoder(model, config(DecodeConfig, "decode"), Runtime()).adapt(Dataset([scrap]))
    assert (adapted.features == model.aligner.adaptation.projection(scrap.features)).all()


def test_wrong_transcripts_are_left_out_but_a_rare_word_alone_is_spared(trainer, monophones):
    first, second, *_ = (u for u in trainer.data if len(u.words) == 2 and set(u.words) <= {"bad", "dab"})
    rest = [u for u in trainer.data if len(u.words) == 3]
    entries = {**monophones.lexicon.entries, "uku": {tuple("uku"): 1.0}}
    data = Dataset([replace(first, words=("kid",) * 2), replace(second, words=("uku",)), *rest])
    system = replace(monophones, lexicon=replace(monophones.lexicon, entries=entries), g2p=letter_g2p(trainer.data))
    assert set(poor_fits(held_out_fits(system, trainer.on(data)))) == {first.id, second.id}
    assert list(find_wrong_transcripts(system, trainer.on(data), config(JointConfig, "joint").variants)) == [first.id]


def test_a_network_that_is_blended_with_its_gmm_survives_enrolment(model):
    gmm, data = model.system.gmm, synthetic.dataset(10, seed=7)
    network = random_network(TdnnArchitecture(model.aligner.dim, 0, 1, (4,), 0, gmm.num_pdfs))
    blended = replace(model, recogniser=HybridRecogniser(Dnn(network, np.zeros(gmm.num_pdfs)), Weights(), 0.25))
    labels = pdf_labels(model.aligner.unadapted, data, Runtime())
    result = for_speaker(blended, data, labels, model.aligner.adaptation.config, config(MllrConfig, "mllr"), Runtime())
    acoustic = result.system.acoustic
    assert (
        isinstance(acoustic, Blend)
        and acoustic.gmm_share == 0.25
        and acoustic.gmm is result.aligner.system.gmm is not gmm
    )
    assert (acoustic.network.network.parameters["plain.0.bias"] != network.parameters["plain.0.bias"]).all()
