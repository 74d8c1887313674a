"""Recognise untranscribed recordings with an LF-MMI model, and train it on them too. It is kept if dev gains."""

from dataclasses import replace
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.decoding.recogniser import Recogniser
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.voices import VoiceConfig
from autolex.pipeline.decoding import choose_adaptation, choose_language_model
from autolex.pipeline.experiment import Experiment, experiment_parser
from autolex.pipeline.extra_audio import extra_recordings, read_groups
from autolex.pipeline.networks import network_config, transcribed_examples
from autolex.pipeline.step import log, run
from autolex.training.chain.trainer import continue_chain
from autolex.training.chain.untranscribed import balanced, recognised_examples


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("audio", type=Path, help="the folder of recordings")
    parser.add_argument("source", type=Path, help="the output of train_dnn")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    exp = Experiment(args)
    jobs, first = exp.runtime.jobs, exp.load(args.source)
    if not first.gmm_hmm:
        raise AutolexError(f"{args.source}: extra audio needs an LF-MMI network; set criterion: lfmmi in dnn.yaml")
    recordings = extra_recordings(args.audio, exp.data)
    exp.continue_from(args.source)

    choice = choose_language_model(first, first.with_mixture(exp.dev, jobs), args.source.name, exp)
    choice = choose_adaptation(choice, args.source.name, exp)
    recogniser = Recogniser(choice.model.for_recognition(), exp.decode_config, exp.runtime, choice.decoder)
    groups = read_groups(recordings, first, exp.config(VoiceConfig, "voices"), jobs)
    recognised = [example for group in groups for example in recognised_examples(recogniser, group)]
    minutes = FRAME_SHIFT * sum(len(example.features) for example in recognised) / 60
    log.info("%s: minutes of speech that are recognised well enough to learn from: %.1f", args.audio, minutes)

    candidates = [first]
    if recognised:
        examples = balanced(transcribed_examples(first, exp.train, exp.plain("train"), exp), recognised)
        candidates.append(continue_chain(first, examples, network_config(exp), exp.runtime))
    evaluated = [
        exp.evaluator_on(model.with_mixture(exp.dev, jobs), choice.model.lm).evaluate(
            model.system, extra_audio=model is not first
        )
        for model in candidates
    ]
    model, best = min(zip(candidates, evaluated, strict=True), key=lambda pair: pair[1].wer)
    if model is first:
        log.warning("%s: dev gains nothing from these recordings, so the model is kept without them", args.audio)
    exp.chain_output(replace(model, system=best.system)).save(args.out)


if __name__ == "__main__":
    run(main)
