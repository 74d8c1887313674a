"""Find out whether spelling is sound. If so the letters stay, and only words that outlast theirs are learned by ear."""

from collections.abc import Mapping
from pathlib import Path

from autolex.alignment.aligner import Aligner
from autolex.graphs.paths import Alignment
from autolex.pipeline.setup import Setup, experiment_parser
from autolex.pipeline.step import run
from autolex.pipeline.step_input import load_finished
from autolex.pipeline.step_output import finish_training, with_skipped_of
from autolex.units.baselines import BaselineConfig
from autolex.units.joint import JointConfig, is_spelling_sound, may_keep_letters, with_overlong_words_by_ear


def main() -> None:
    parser = experiment_parser(__doc__)
    parser.add_argument("source", type=Path, help="the system of letters")
    parser.add_argument("out", type=Path, help="the model folder to write")
    args = parser.parse_args()
    setup = Setup.start(args)
    source = load_finished(setup, args.source)
    data = source.data
    letters = source.system
    config = setup.config(JointConfig, "joint")
    alignments: Mapping[str, Alignment] = {}
    if may_keep_letters(letters, data.train, data.dev, setup.config(BaselineConfig, "baselines"), config):
        alignments = Aligner(letters, setup.runtime).align(data.train)
    if not alignments or not is_spelling_sound(letters, data.train, alignments, config):
        source.output(letters, spelling="doubtful").save(args.out)
        return
    times = {u.id: alignments[u.id].words(u.words) for u in data.train if u.id in alignments}
    system = with_overlong_words_by_ear(letters, times, config, data.trainer)
    output = source.output(system, spelling="sound", units="letters", variants_by_ear=False)
    (with_skipped_of(output, args.source) if system is letters else finish_training(output)).save(args.out)


if __name__ == "__main__":
    run(main)
