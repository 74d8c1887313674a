"""Write a model's lexicon and decoding graph as an icefall-style lang folder."""

from pathlib import Path

from autolex.cli.step import Parser, run
from autolex.graphs.compiler import GraphCompiler
from autolex.graphs.lang import write_lang
from autolex.system import read_model


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("model", type=Path, help="a model folder")
    parser.add_argument("out", type=Path, help="the folder to write into")
    args = parser.parse_args()
    model = read_model(args.model)
    system = model.system
    graph = GraphCompiler(system.hmm, system.lexicon).language_model(model.lm)
    write_lang(args.out, system.hmm, system.lexicon, graph.reweighted(**vars(system.weights)))


if __name__ == "__main__":
    run(main)
