"""Store whole layers of a pretrained speech model for the train, dev and test sets. The LF-MMI networks read them."""

from pathlib import Path

from autolex.acoustic.dnn_config import DnnConfig
from autolex.base.errors import AutolexError
from autolex.base.files import read_text, replacing
from autolex.base.watch import note
from autolex.corpus.clips import read_clips
from autolex.corpus.sets import SETS
from autolex.features.dataset import load_dataset
from autolex.features.files import read_front_end
from autolex.features.layers import Layers, LayersConfig, compute_layers, copy_name, write_layers
from autolex.pipeline.options import computing_parser, settings, start_runtime
from autolex.pipeline.step import log, run


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("--pretrained", help="a Hugging Face id or a folder; by default the model of the features")
    parser.add_argument("data", type=Path, help="the folder of manifests and features")
    parser.add_argument("out", type=Path, help="the folder to write")
    args = parser.parse_args()
    if settings(args, DnnConfig, "dnn").criterion != "lfmmi":
        log.debug("a cross-entropy network reads no layers")
        return
    runtime = start_runtime(args)
    front_end = read_front_end(args.data)
    if not (model := args.pretrained or front_end.config.pretrained):
        raise AutolexError(f"{args.data}: its features have no pretrained model; name one with --pretrained")
    if Path(model).is_dir():
        note("media", Path(model))
    config = settings(args, LayersConfig, "layers")
    layers = Layers(model, tuple(sorted(config.depths)))
    sets = {}
    for name in SETS:
        data = load_dataset(args.data / name)
        clips = read_clips(args.data / name)
        for copy in range(1 + (config.copies_of(data.minutes) if name == "train" else 0)):
            computed = compute_layers(
                layers, data, clips, front_end.sampling_rate, runtime.jobs, runtime.checkpoints, copy
            )
            sets[copy_name(name, copy)] = computed
    with replacing(args.out) as new:
        write_layers(layers, sets, read_text(args.data / "fingerprint").strip(), new)


if __name__ == "__main__":
    run(main)
