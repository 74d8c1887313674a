"""Whether state splitting loses phones in its labeller F1 or in its interpreter F2: each is replaced in turn.

The figures are phone accuracies on dev, for each speaker who has enough speech. A supervised F1 has a Gaussian for each
third of a phone. An F2 that learns from the true thirds, and not from F1's labels, is a loop of ordinary phone HMMs.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from autolex.acoustic.full_gaussians import CovariancePrior, expand_full
from autolex.acoustic.mllr import MllrConfig
from autolex.features.dataset import Dataset, Utterance
from autolex.pipeline.segments import phone_labels
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.report.markdown import table
from autolex.units.splitting.experiments import Study, StudyConfig, Use, phone_times, score_phones
from autolex.units.splitting.growth import SplittingConfig, estimate, grow_labellers
from autolex.units.splitting.interpreter import Interpreter, learn_interpreter
from autolex.units.splitting.labeller import Labeller, Statistics
from autolex.units.splitting.speakers import Speaker, in_training

PARTS = 3
USES = (Use.UNWEIGHTED, Use.COMPOSED)


def thirds(utterance: Utterance, phones: list[str]) -> np.ndarray:
    labels = np.zeros(utterance.num_frames, np.int64)
    for span in utterance.times["phone"]:
        length = span.end - span.start
        labels[span.start : span.end] = PARTS * phones.index(span.label) + PARTS * np.arange(length) // max(length, 1)
    return labels


def supervised_labeller(data: Dataset, phones: list[str], config: SplittingConfig) -> Labeller:
    states = np.eye(PARTS * len(phones))
    moments, moves = 0.0, 0.0
    for utterance in data:
        chosen = states[thirds(utterance, phones)]
        moments += chosen.T @ expand_full(utterance.features)
        moves += chosen[:-1].T @ chosen[1:]
    variances = np.concatenate([utterance.features for utterance in data]).var(axis=0)
    prior = CovariancePrior(variances, config.prior_frames, config.covariance_floor)
    return estimate(Statistics(np.asarray(moments), np.asarray(moves), 0.0), prior)


def designs(
    speaker: Speaker, phones: list[str], study: Study, config: SplittingConfig
) -> Iterator[tuple[str, str, Labeller, Interpreter]]:
    supervised = supervised_labeller(speaker.untranscribed, phones, config)
    [grown] = grow_labellers(speaker.untranscribed, [supervised.num_states], config, study.runtime)
    for share in (0.25, 0.5, 1):
        less = replace(speaker, transcribed=speaker.transcribed.at_most(share * speaker.transcribed.minutes))
        yield "Grown", f"From {less.transcribed.minutes:.0f} minutes of labels", grown, study.interpreter(grown, less)
    yield "Supervised", "From all its labels", supervised, study.interpreter(supervised, speaker)
    truth = ((thirds(utterance, phones), utterance.times["phone"]) for utterance in speaker.transcribed)
    hmms = learn_interpreter(truth, supervised.num_states, study.config.interpreter, study.runtime)
    yield "Supervised", "Phone HMMs", supervised, hmms


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("phones", type=Path, help="a model to find phone times, such as expert_gmm")
    args = parser.parse_args()
    setup = Setup.start(args)
    growth = setup.config(SplittingConfig, "splitting")
    study = Study(setup.config(StudyConfig, "splitting_sweep"), setup.config(MllrConfig, "mllr"), setup.runtime)
    times = phone_labels(setup, args.phones)[0] or {}
    phones = sorted({span.label for spans in times.values() for span in spans})
    train = Dataset(replace(u, times={"phone": times[u.id]}) for u in setup.train if u.id in times)
    rows = []
    for speaker in in_training(train, growth.max_minutes, study.config.min_speaker_minutes):
        for f1, f2, labeller, interpreter in designs(speaker, phones, study, growth):
            heard = (study.recogniser(labeller, interpreter, speaker.dev, use).decode(speaker.dev) for use in USES)
            accuracies = [100 - score_phones(phone_times(speaker.dev), own).wer for own in heard]
            rows.append([speaker.name, f"{f1}, {labeller.num_states} states", f2, *accuracies])
    print(*table(["Speaker", "F1", "F2", *(use.value for use in USES)], rows), sep="\n")


if __name__ == "__main__":
    run(main)
