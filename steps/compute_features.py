"""Compute the features of the train, dev and test sets."""

from dataclasses import replace
from pathlib import Path
from typing import get_args

from autolex.base.errors import AutolexError
from autolex.base.watch import note, watching
from autolex.features.extract import extract_corpus
from autolex.features.files import read_front_end
from autolex.features.frontend import FeatureConfig, FeatureKind
from autolex.features.pretrained import DEFAULT_MODEL
from autolex.features.voices import VoiceConfig
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.step import run


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("--kind", choices=get_args(FeatureKind), help="in place of that in features.yaml")
    parser.add_argument("--pretrained", help="a speech model's Hugging Face id or folder, or 'default'")
    parser.add_argument("data", type=Path, help="the folder of manifests")
    args = parser.parse_args()
    config = settings(args, FeatureConfig, "features")
    name = DEFAULT_MODEL if args.pretrained == "default" else args.pretrained or config.pretrained
    name = str(Path(name).resolve()) if name and Path(name).is_dir() else name
    if name and Path(name).is_dir():
        note("media", Path(name))
    with watching(None):
        for path in (args.data.parent / "exp").glob("[!.]*/frontend.json"):
            if read_front_end(path.parent).config.pretrained != name:
                raise AutolexError(f"{path.parent}: has other pretrained features, or none; choose another --work-dir")
    runtime = start_runtime(args)
    config = replace(config, kind=args.kind or config.kind, pretrained=name)
    extract_corpus(args.data, config, settings(args, VoiceConfig, "voices"), runtime.jobs, runtime.checkpoints)


if __name__ == "__main__":
    run(main)
