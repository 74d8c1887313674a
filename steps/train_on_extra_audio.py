"""Recognise untranscribed recordings with an LF-MMI model, and train it on them too. It is kept if dev gains."""

from dataclasses import replace
from pathlib import Path

from autolex.acoustic.dnn_config import DnnConfig
from autolex.base.errors import AutolexError
from autolex.decoding.passes import AdaptiveDecoder
from autolex.features.frontend import FRAME_SHIFT
from autolex.features.voices import VoiceConfig
from autolex.model.model import Model
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.pipeline.decoding import choose_adaptation, choose_language_model
from autolex.pipeline.extra_audio import extra_recordings, read_groups
from autolex.pipeline.language import WITHOUT_DEV
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_input import load_input
from autolex.pipeline.step_output import list_skipped
from autolex.pronunciation.reweighing import ReweighingConfig, uses_of_new_words, with_uses
from autolex.training.chain.trainer import continue_chain, transcribed_examples
from autolex.training.chain.untranscribed import Recognised, balanced, recognised_utterances


def with_heard_variants(model: Model, recognised: list[Recognised], setup: Setup) -> Model:
    """Words that no transcript has take the variants that they were recognised with, where a G2P had to guess."""
    if not model.system.has_learned_g2p:
        return model
    config = setup.config(ReweighingConfig, "reweighing")
    heard = (word for utterance in recognised for word in utterance.words)
    uses = uses_of_new_words(heard, model.lexicon, setup.whole_train.word_counts, config.min_posterior)
    log.info("words that no transcript has, and whose variants are learned from the extra audio: %d", len(uses))
    return model.with_lexicon(with_uses(model.lexicon, uses, config))


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("audio", type=Path, help="the folder of recordings")
    parser.add_argument("source", type=Path, help="the output of train_dnn")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_input(setup, args.source)
    first = source.model.recogniser
    if not isinstance(first, LfmmiRecogniser):
        raise AutolexError(f"{args.source}: extra audio needs an LF-MMI network; set criterion: lfmmi in dnn.yaml")
    recordings = extra_recordings(args.audio, setup.data)
    data = source.data
    jobs = setup.runtime.jobs
    config = setup.config(DnnConfig, "lfmmi/dnn")

    teacher = replace(source.model, neural_lm=setup.neural_lm(WITHOUT_DEV))
    choice = choose_language_model(teacher, first.inputs(data.dev, jobs), args.source.name, setup)
    choice = choose_adaptation(choice, args.source.name, setup)
    passes = AdaptiveDecoder(choice.model.for_recognition(), setup.decode_config, setup.runtime, choice.decoder)
    groups = read_groups(recordings, source.model, setup.config(VoiceConfig, "voices"), jobs)
    recognised = recognised_utterances(passes, groups, config.lfmmi.min_posterior)
    examples = [utterance.example for utterance in recognised]
    minutes = FRAME_SHIFT * sum(len(example.features) for example in examples) / 60
    log.info("%s: minutes of speech that are recognised well enough to learn from: %.1f", args.audio, minutes)

    candidates = [source.model]
    if recognised:
        transcribed = transcribed_examples(source.model, data.train, data.plain_train, setup.runtime)
        trained = continue_chain(first, balanced(transcribed, examples), config, setup.runtime)
        candidates.append(with_heard_variants(replace(source.model, recogniser=trained), recognised, setup))
    evaluator = source.new_evaluator(lm=choice.model.lm)
    evaluated = [
        evaluator.on(own.recogniser.inputs(data.dev, jobs)).evaluate(own.system, extra_audio=own is not source.model)
        for own in candidates
    ]
    model, best = min(zip(candidates, evaluated, strict=True), key=lambda pair: pair[1].wer)
    if model is source.model:
        log.warning("%s: dev gains nothing from these recordings, so the model is kept without them", args.audio)
    model = model.with_weights(best.system.weights)
    list_skipped(source.output_of_parts(model.aligner, model.recogniser, evaluator, **best.settings)).save(args.out)


if __name__ == "__main__":
    run(main)
