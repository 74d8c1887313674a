"""Compute the features of the train, dev and test sets."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import get_args

from autolex.acoustic.dnn_config import DnnConfig
from autolex.base.errors import AutolexError
from autolex.base.watch import note
from autolex.features.extract import extract_corpus
from autolex.features.frontend import FeatureConfig, FeatureKind
from autolex.features.voices import VoiceConfig
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.problem_list import list_without_speech
from autolex.pipeline.speech_model import chosen_model, models_of_features
from autolex.pipeline.step import run


def model_of_features(args: argparse.Namespace, config: FeatureConfig) -> str:
    """Empty if they are to have no layer of a speech model."""
    work = args.data.parent
    in_use = any(models_of_features(work).values())
    for_networks = args.for_networks and not in_use and settings(args, DnnConfig, "dnn").criterion == "lfmmi"
    asked = config.pretrained if for_networks else args.pretrained or config.pretrained
    return chosen_model(asked, work) if asked else ""


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("--kind", choices=get_args(FeatureKind), help="in place of that in features.yaml")
    parser.add_argument("--pretrained", help="a speech model's Hugging Face id or folder, or 'default'")
    parser.add_argument("--for-networks", action="store_true", help="leave that model to the LF-MMI networks, if any")
    parser.add_argument("data", type=Path, help="the folder of manifests")
    args = parser.parse_args()
    config = settings(args, FeatureConfig, "features")
    name = model_of_features(args, config)
    if name and Path(name).is_dir():
        note("media", Path(name))
    for folder, own in models_of_features(args.data.parent).items():
        if own != name:
            raise AutolexError(f"{folder}: has other pretrained features, or none; choose another --work-dir")
    runtime = start_runtime(args)
    config = replace(config, kind=args.kind or config.kind, pretrained=name)
    silent = extract_corpus(args.data, config, settings(args, VoiceConfig, "voices"), runtime.jobs, runtime.checkpoints)
    list_without_speech(silent, args.data)


if __name__ == "__main__":
    run(main)
