"""Score a work folder's hypotheses, write RESULTS.md and link exp/best.

Only this step reads the test transcripts.
"""

import os
from dataclasses import replace
from itertools import count
from pathlib import Path

from autolex.base.errors import AutolexError
from autolex.base.files import read_json, read_text, remove, replacing, write_json, write_lines
from autolex.corpus.sets import CorpusInfo, read_transcripts
from autolex.features.dataset import load_dataset
from autolex.formats.kaldi import read_text_table, write_text_table
from autolex.lang.orthography import read_orthography
from autolex.model.header import read_header
from autolex.pipeline.problem_list import no_speech_notes
from autolex.pipeline.records import STATE, Records
from autolex.pipeline.step import Parser, log, run
from autolex.report.advice import advice_section
from autolex.report.results import Result, best_result, result_warnings, results_page
from autolex.scoring.failure import failure
from autolex.scoring.wer import character_score, errors_by_frequency, needs_no_blanks, score

_LINK_BYTES = 256  # of the text file that some disks make of a link


def set_aside_users_best(work: Path) -> None:
    """What stands in the link's place may be a model that the user has put there."""
    path = work / "exp" / "best"
    if path.exists() and not path.is_symlink() and (path.is_dir() or path.stat().st_size > _LINK_BYTES):
        kept = work / next(name for n in count(1) if not os.path.lexists(work / (name := f"earlier_best_{n}")))
        path.rename(kept)
        log.warning("%s was not a link, so it is kept as %s", path, kept)


def mark_if_all_failed(results: list[Result], work: Path) -> None:
    """The recipe then ends with an error, once its other stages are done."""
    if all(result.failure for result in results):
        write_lines(work / STATE / "failed", (result.folder.name for result in results))
    else:
        remove(work / STATE / "failed")


def main() -> None:
    parser = Parser(__doc__)
    parser.add_argument("--out", type=Path, help="write the table here instead, and leave exp/best alone")
    parser.add_argument("work", type=Path, help="the work folder")
    parser.add_argument("systems", nargs="+", help="the table's rows; those not decoded are passed over")
    args = parser.parse_args()
    data = args.work / "data"
    exp = args.work / "exp"
    fingerprint = read_text(data / "fingerprint").strip()
    references = {name: read_transcripts(data / name) for name in ("dev", "test")}
    train = load_dataset(data / "train")
    by_characters = read_orthography(data).find_tokens and needs_no_blanks(references["dev"])
    main_score = character_score if by_characters else score
    uses = train.word_counts
    corpus = CorpusInfo.read(data)
    corpus = replace(corpus, notes=corpus.notes + no_speech_notes(data))
    results = []
    for folder in (exp / system for system in args.systems):
        if not (folder / "decode_test" / "hyp.txt").exists():
            continue
        if changed := Records(args.work).outdated(f"decode_{folder.name}"):
            log.warning("%s is left out: %s has changed since it was used", folder, changed)
            continue
        hypotheses = {name: read_text_table(folder / f"decode_{name}" / "hyp.txt") for name in references}
        same_ids = all(hypotheses[name].keys() == references[name].keys() for name in references)
        if not same_ids or read_header(folder).provenance.fingerprint != fingerprint:
            log.warning("%s is left out: it was trained or decoded on other data", folder)
            continue
        for name, reference in references.items():
            out = folder / f"decode_{name}"
            write_text_table(out / "ref.txt", reference)
            summary = main_score(reference, hypotheses[name]).summary()
            if by_characters:
                summary["by_characters"] = True
            summary["cer"] = round(character_score(reference, hypotheses[name]).wer, 2)
            summary["by_frequency"] = errors_by_frequency(reference, hypotheses[name], uses)
            if (out / "first_pass.txt").exists():
                first_pass = read_text_table(out / "first_pass.txt")
                summary["first_pass_wer"] = round(main_score(reference, first_pass).wer, 2)
            if name == "dev":
                summary["failure"] = failure(reference, hypotheses[name], train)
            summary["machine_made_lexicon"] = corpus.machine_made_lexicon
            write_json(out / "wer.json", {**summary, **read_json(out / "decode.json")})
        results.append(Result.read(folder))
    if not results:
        raise AutolexError(f"{exp}: no system has been decoded on this data; run the earlier stages")
    best = None if args.out else best_result(results)
    if not args.out:
        set_aside_users_best(args.work)
    if best:
        with replacing(exp / "best") as link:
            link.symlink_to(best.folder.name)
    elif not args.out:
        remove(exp / "best")
    page = results_page(results, corpus, best) + (advice_section(best, data) if best else [])
    write_lines(args.out or args.work / "RESULTS.md", page)
    print("", *page, sep="\n", flush=True)
    if not args.out:
        mark_if_all_failed(results, args.work)
    for warning in result_warnings(results):
        log.warning("%s", warning)


if __name__ == "__main__":
    run(main)
