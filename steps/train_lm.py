"""Write the language model that training decodes dev with: the whole one, pruned to fit a decoding graph."""

from pathlib import Path

from autolex.decoding.decoder import DecodeConfig
from autolex.lang.arpa import write_arpa
from autolex.lang.entropy_pruning import prune
from autolex.pipeline.language import Language, add_language_options
from autolex.pipeline.options import add_conf_option, settings
from autolex.pipeline.step import Parser, log, run


def main() -> None:
    parser = Parser(__doc__)
    add_conf_option(parser)
    add_language_options(parser)
    parser.add_argument("data", type=Path, help="the folder of manifests")
    parser.add_argument("out", type=Path, help="the ARPA file to write")
    args = parser.parse_args()
    whole = Language.read(args, args.data).closed
    pruned = prune(whole, settings(args, DecodeConfig, "decode").graph_ngrams)
    write_arpa(pruned, args.out)
    log.info("%d words; %d n-grams, of which the graph holds %d", len(whole.words), whole.num_ngrams, pruned.num_ngrams)


if __name__ == "__main__":
    run(main)
