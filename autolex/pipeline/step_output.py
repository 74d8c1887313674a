"""What a training step hands on, and the last alignment that a finished model gets."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from autolex.alignment.aligner import Aligner, pdfs_of
from autolex.base.files import replacing
from autolex.graphs.paths import Alignment
from autolex.model.files import check_replaceable, write_model
from autolex.model.model import Model
from autolex.pipeline.model_folder import LEFT_OUT, SKIPPED, read_reasons, write_reasons, write_transforms
from autolex.pipeline.training_data import TrainingData
from autolex.training.sat import AdaptationConfig, with_first_pass

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class StepOutput:
    model: Model
    data: TrainingData  # that it was trained on
    extras: Mapping[str, bytes] = field(default_factory=dict)  # by file name
    skipped: Mapping[str, str] | None = None  # utterance id → why it cannot be aligned, if that has been tried

    def with_extras(self, extras: Mapping[str, bytes]) -> "StepOutput":
        return replace(self, extras={**self.extras, **extras})

    def save(self, folder: Path) -> None:
        check_replaceable(folder)
        with replacing(folder) as new:
            write_model(self.model, new)
            write_reasons(new / LEFT_OUT, self.data.left_out)
            if self.skipped is not None:
                write_reasons(new / SKIPPED, self.skipped)
            if self.data.transforms:
                write_transforms(new, self.data.transforms)
            for name, content in self.extras.items():
                (new / name).write_bytes(content)
        hmm = self.model.system.hmm
        log.info("%s: %d units, %d states", folder.name, len(hmm.units), hmm.num_pdfs)
        if self.skipped:
            log.warning("training utterances skipped: %d, listed in %s", len(self.skipped), folder / SKIPPED)


def list_skipped(output: StepOutput) -> StepOutput:
    """With the training utterances that the model cannot align."""
    return replace(output, skipped=_align_training_set(output)[1])


def with_skipped_of(output: StepOutput, folder: Path) -> StepOutput:
    """For a model that is still the one in that folder."""
    return replace(output, skipped=read_reasons(folder / SKIPPED))


def finish_training(output: StepOutput) -> StepOutput:
    """Align a GMM system once more, list what it skips, and train its first pass anew for the states that it has."""
    alignments, skipped = _align_training_set(output)
    data = output.data
    if data.projection is None:
        return replace(output, skipped=skipped)
    aligner = output.model.aligner
    fmllr = data.setup.config(AdaptationConfig, "adaptation").fmllr
    labels = pdfs_of(alignments)
    adaptation = with_first_pass(aligner.system, data.train, labels, data.projection, fmllr, data.plain_trainer)
    return replace(
        output, model=replace(output.model, aligner=replace(aligner, adaptation=adaptation)), skipped=skipped
    )


def _align_training_set(output: StepOutput) -> tuple[Mapping[str, Alignment], dict[str, str]]:
    """The alignments, and why each other utterance has none."""
    train = output.data.train
    aligner = Aligner(output.model.aligner.system, output.data.setup.runtime)
    alignments = aligner.align(train)
    return alignments, {u.id: aligner.why_skipped(u) for u in train if u.id not in alignments}
