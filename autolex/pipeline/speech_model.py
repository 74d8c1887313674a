"""Which pretrained speech model ``--pretrained`` means in a work folder."""

from pathlib import Path

from autolex.base.files import read_json
from autolex.base.watch import watching

DEFAULT_MODEL = "openai/whisper-small"
_FORMER_DEFAULTS = ("facebook/wav2vec2-xls-r-300m",)


def chosen_model(asked: str, work: Path) -> str:
    """Its Hugging Face id, or its folder's whole path. A work folder keeps its own, unless another is named."""
    kept = next(filter(None, [*models_of_features(work).values(), _model_of_layers(work)]), "")
    if not asked or (asked == "default" and kept in _FORMER_DEFAULTS):
        return kept
    if asked == "default":
        return DEFAULT_MODEL
    return str(Path(asked).resolve()) if Path(asked).is_dir() else asked


def models_of_features(work: Path) -> dict[Path, str]:
    """For each system's folder, the model whose layer its features have. Empty if they have none."""
    with watching(None):
        paths = sorted((work / "exp").glob("[!.]*/frontend.json"))
        return {path.parent: read_json(path)["config"]["pretrained"] for path in paths}


def _model_of_layers(work: Path) -> str:
    index = work / "exp" / "steps" / "layers" / "layers.json"
    with watching(None):
        return read_json(index)["model"] if index.exists() else ""
