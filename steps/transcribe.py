"""Transcribe audio files with a model folder, and print each file, a tab and its words.

Files in one folder count as one speaker.
"""

from pathlib import Path

from autolex.cli.bare_input import audio_features
from autolex.cli.options import computing_parser, settings, start_runtime
from autolex.cli.step import log, run
from autolex.decoding.decoder import DecodeConfig, Decoder
from autolex.system import read_model


def main() -> None:
    parser = computing_parser(__doc__)
    parser.add_argument("model", type=Path, help="a model folder, such as exp/best")
    parser.add_argument("audio", type=Path, nargs="+", help="files of one utterance each")
    args = parser.parse_args()
    runtime, model = start_runtime(args), read_model(args.model)
    paths = {str(path): path for path in args.audio}
    data, _ = audio_features(paths, model.front_end, runtime.jobs)
    hypotheses = Decoder.of(model.system, model.lm, settings(args, DecodeConfig, "decode"), runtime).decode(data)
    for name in paths:
        if name not in hypotheses:
            log.warning("%s: no path survives", name)
        print(name, " ".join(hypotheses.get(name, [])), sep="\t")


if __name__ == "__main__":
    run(main)
