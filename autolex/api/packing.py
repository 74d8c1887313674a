"""A model as one file, to keep or to hand on."""

import logging
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from autolex.api.additions import Additions
from autolex.api.paths import PathLike, model_folder, warn_if_failed
from autolex.base.files import refuse_existing, writing
from autolex.model.archive import write_archive
from autolex.model.files import read_model, write_model
from autolex.pipeline.phonetics import TABLE_FILE
from autolex.report.results import Result, is_scored

log = logging.getLogger(__name__)


def pack(
    model: PathLike,
    out: PathLike,
    *,
    with_speakers: bool = False,
    words: PathLike | None = None,
    extra_text: PathLike | None = None,
    encoding: str | None = None,
) -> Path:
    """Write the zip file ``out``, and return it. It has the model as decoding tuned it, and its error counts.

    It has no transcripts, and nothing that only a recipe's later stages read. Only ``with_speakers`` does it have the
    speakers' names and voices. With ``words`` or ``extra_text`` it has those too, and no error counts.
    """
    out = Path(out)
    refuse_existing([out])
    with model_folder(model) as folder, tempfile.TemporaryDirectory(prefix="autolex-") as temporary:
        warn_if_failed(folder, model)
        additions = Additions(words, extra_text, encoding)
        loaded = additions.added_to(read_model(folder))
        write_model(loaded if with_speakers else replace(loaded, voices=None), Path(temporary))
        if is_scored(folder) and not additions:
            Result.read(folder).write_counts(Path(temporary))
        if (folder / TABLE_FILE).exists():
            with writing(Path(temporary)):
                shutil.copyfile(folder / TABLE_FILE, Path(temporary, TABLE_FILE))
        write_archive(Path(temporary), out)
    layers = loaded.recogniser.layers
    for name in {loaded.front_end.config.pretrained, layers.model if layers else ""}:
        if Path(name).is_absolute():
            log.warning("%s needs the speech model in %s, which is not packed with it", out, name)
    return out
