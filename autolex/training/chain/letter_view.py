"""Training the network of letters that rescores another's lattices."""

from collections.abc import Mapping
from dataclasses import replace

from autolex.acoustic.dnn_config import DnnConfig
from autolex.alignment.aligner import Aligner
from autolex.features.dataset import Dataset
from autolex.graphs.paths import Alignment
from autolex.graphs.runtime import Runtime
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.model.recognisers.two_views import LetterView
from autolex.model.system import System, Weights
from autolex.training.chain.examples import Example
from autolex.training.chain.topology import leaves_on_path
from autolex.training.chain.trainer import continue_chain, train_chain
from autolex.training.em import Trainer


def train_letter_view(
    letters: System, alignments: Mapping[str, Alignment], unadapted: Dataset, config: DnnConfig, trainer: Trainer
) -> LetterView:
    """From a GMM system of letters and its alignments. The trainer has the other network's features.

    It gets another seed than that network, as two that start alike and hear the same batches would err more alike.
    """
    assert letters.g2p is not None
    runtime = replace(trainer.runtime, seed=trainer.runtime.seed + 1)
    config = replace(config, epochs=max(1, round(config.lfmmi.letter_training * config.epochs)))
    reseeded = Trainer(trainer.data, trainer.config, runtime)
    trained = train_chain(letters.hmm, alignments, unadapted, None, config, reseeded)
    return LetterView(trained.hmm, trained.acoustic, letters.g2p)


def continue_letter_view(
    view: LetterView, adapted: Dataset, unadapted: Dataset, config: DnnConfig, runtime: Runtime
) -> LetterView:
    """A model has no GMM of letters, so the network aligns the transcripts itself."""
    aligner = Aligner(view.system.with_words(adapted.vocabulary), runtime)
    leaves = aligner.each(adapted, lambda _, alignment: leaves_on_path(alignment, view.hmm.stride))
    pairs = zip(adapted, unadapted, strict=True)
    examples = [Example(own.source, leaves[own.id], plain.source) for own, plain in pairs if own.id in leaves]
    trained = continue_chain(LfmmiRecogniser(view.acoustic, Weights(), hmm=view.hmm), examples, config, runtime)
    return replace(view, acoustic=trained.acoustic)
