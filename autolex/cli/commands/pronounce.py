"""Print each word's pronunciations, the likeliest first: the word, a tab, the probability, a tab and the units.
A word that training never saw is pronounced from its spelling."""

from autolex.api.pronunciation import pronounce
from autolex.cli.model_options import model_parser


def main(argv: list[str]) -> int:
    parser = model_parser(__doc__, "autolex pronounce work/exp/best water watering", jobs=False)
    parser.add_argument("words", nargs="+", metavar="WORD")
    args = parser.parse_args(argv)
    for word, variants in pronounce(args.model, args.words).items():
        for units, probability in variants.items():
            print(" ".join(word.split()), f"{probability:.4g}", " ".join(units), sep="\t")
    return 0
