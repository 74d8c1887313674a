"""The time and the memory of one query, as an indexed archive grows.

Some recordings are decoded once, and the larger archives hold that evidence many times over. Each copy has a small
file that stands in for its recording: a query looks at a file's size and time, and never reads it.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from autolex.api.indexing import heard_recordings
from autolex.api.paths import audio_files, model_folder
from autolex.base.errors import raise_error
from autolex.corpus.audio import audio_info
from autolex.model.header import model_files
from autolex.pipeline.step import Parser, run
from autolex.report.markdown import table
from autolex.retrieval.index import file_digest, open_index

_MEASURING = """
import resource, subprocess, sys, time
began = time.monotonic()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1000)
"""  # a process of its own, since a child of this one would inherit its peak of memory. Linux counts that in kB


def main() -> None:
    parser = Parser(__doc__, "python benchmarks/search_scale.py work recordings okondzi")
    parser.add_argument("model", type=Path)
    parser.add_argument("audio", type=Path)
    parser.add_argument("query")
    parser.add_argument("--hours", type=float, nargs="+", default=[1, 10])
    parser.add_argument("--joined", action="store_true", help="each copy counts as one long recording")
    args = parser.parse_args()
    paths = audio_files(args.audio)
    hours = sum(audio_info(path).duration for path in paths) / 3600
    with model_folder(args.model) as model:
        digest = file_digest(model_files(model))
        heard = [turns for group in heard_recordings(paths, model, 1, raise_error) for turns in group.values()]
    heard = [[turn for turns in heard for turn in turns]] if args.joined else heard
    rows = []
    copies = 0
    with tempfile.TemporaryDirectory() as temporary, open_index(Path(temporary, "index"), digest) as index:
        archive = Path(temporary, "archive")
        search = [sys.executable, "-m", "autolex", "search", args.model, archive, "--query", args.query]
        command = [sys.executable, "-c", _MEASURING, *search]
        for wanted in args.hours:
            while copies * hours < wanted:
                copies += 1
                (archive / str(copies)).mkdir(parents=True)
                files = [archive / str(copies) / f"{number}.wav" for number in range(len(heard))]
                for file in files:
                    file.write_text(str(file))
                index.add(dict(zip(index.digests(files).values(), heard, strict=True)))
            printed = subprocess.check_output([*command, "--index", Path(temporary, "index")], text=True)
            size = Path(temporary, "index").stat().st_size / 1e6
            rows.append([copies * hours, copies * len(heard), size, *map(float, printed.split())])
    print(*table(["Hours", "Files", "Index, MB", "Seconds", "Memory, MB"], rows), sep="\n")


if __name__ == "__main__":
    run(main)
