"""Transcribe audio files of one speaker with a model folder. Prints the file, a tab and the words."""

from pathlib import Path

from autolex.cli.options import computing_parser, settings, start_runtime
from autolex.cli.step import log, run
from autolex.corpus.manifests import Item
from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.features.dataset import Dataset, Utterance
from autolex.features.extract import normalised, raw_features
from autolex.system import read_model


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("model", type=Path, help="a model folder, such as exp/best")
    parser.add_argument("audio", type=Path, nargs="+", help="files of one utterance each")
    args = parser.parse_args()
    runtime, model = start_runtime(args), read_model(args.model)
    items = [Item.from_file(str(path), path, "speaker", []) for path in args.audio]
    front_end = model.front_end
    features = normalised(
        front_end, raw_features(items, front_end.config, front_end.sampling_rate, runtime.jobs)
    )
    decoder = Decoder(model.system, model.lm, settings(args, DecodeConfig, "decode"), runtime)
    hypotheses = decoder.decode(Dataset(Utterance(id, "speaker", (), x) for id, x in features.items()))
    for item in items:
        if item.id not in hypotheses:
            log.warning("%s: no path survives", item.id)
        print(item.id, " ".join(hypotheses.get(item.id, [])), sep="\t")


if __name__ == "__main__":
    run(main)
