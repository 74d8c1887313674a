"""Train a network on a GMM system's alignments: by LF-MMI, or on its frames by cross-entropy.

The GMM's scores are mixed in if dev prefers that.
"""

from dataclasses import replace
from pathlib import Path

from autolex.acoustic.dnn_config import DnnConfig
from autolex.alignment.aligner import Aligner
from autolex.decoding.passes import AdaptiveDecoder
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import log, run
from autolex.pipeline.step_input import ModelInput, load_finished
from autolex.pipeline.step_output import StepOutput, list_skipped
from autolex.training.chain.blending import best_blend, gmm_led_blend, is_unproven
from autolex.training.chain.trainer import train_chain
from autolex.training.hybrid import best_hybrid, interpolate_with_gmm


def train_by_cross_entropy(source: ModelInput) -> StepOutput:
    setup = source.data.setup
    config = setup.config(DnnConfig, "dnn").sized_for(source.data.train.minutes)
    evaluator = source.new_evaluator()
    alone = best_hybrid(source.system, source.data.train, config, evaluator)
    best = interpolate_with_gmm(alone, source.model.aligner.system.gmm, config, evaluator)
    return source.hybrid_output(best.system, evaluator)


def train_by_lfmmi(source: ModelInput) -> StepOutput:
    setup = source.data.setup
    jobs = setup.runtime.jobs
    data = replace(source.data, layers=setup.layers)
    config = setup.config(DnnConfig, "lfmmi/dnn").sized_for(data.train.minutes)
    aligner = source.model.for_decoding(setup.lm.words).aligner
    alignments = Aligner(aligner.system, setup.runtime).align(data.train)
    unadapted = aligner.adapted(data.plain_train, {}, jobs)
    trainer = data.trainer.on(unadapted) if data.layers else data.trainer
    recogniser = train_chain(aligner.system.hmm, alignments, unadapted, data.layers, config, trainer)
    lm = setup.likely_lm(aligner.system)
    if aligner.adaptation and data.layers:  # which need no fMLLR, and without it the GMM has little to add
        data = replace(data, transforms={**data.transforms, "dev": {}})
        config = replace(config, gmm_share=0)
    elif aligner.adaptation:  # dev's transforms are fitted to what the network hears, as they will be for new speech
        model = replace(source.model, aligner=aligner, recogniser=recogniser, lm=lm)
        refitted = AdaptiveDecoder(model, setup.decode_config, setup.runtime).transforms(data.plain_dev)
        data = replace(data, transforms={**data.transforms, "dev": refitted})
    evaluator = source.new_evaluator(recogniser.inputs(data.dev, jobs), lm)
    best = best_blend(recogniser, aligner, alignments, config, evaluator)
    if config.gmm_share and is_unproven(evaluator.history, source.model.provenance.history, data.train, evaluator.dev):
        log.info("the network is no better than its GMM on training's own speakers, so the GMM leads")
        data = replace(data, transforms=source.data.transforms)
        evaluator = evaluator.on(best.inputs(data.dev, jobs))
        best = gmm_led_blend(best, aligner, alignments, config, evaluator)
    shares = {"frame_share": best.acoustic.frame_share, "gmm_share": best.gmm_share}
    return replace(source, data=data).output_of_parts(aligner, best, evaluator, **shares)


TRAINERS = {"cross_entropy": train_by_cross_entropy, "lfmmi": train_by_lfmmi}


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("--cross-entropy", action="store_true", help="whatever the criterion in dnn.yaml")
    parser.add_argument("source", type=Path, help="the GMM system")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_finished(setup, args.source)
    criterion = "cross_entropy" if args.cross_entropy else setup.config(DnnConfig, "dnn").criterion
    list_skipped(TRAINERS[criterion](source)).save(args.out)


if __name__ == "__main__":
    run(main)
