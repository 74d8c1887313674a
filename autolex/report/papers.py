"""Whether a row of the WER table has the conditions under which a paper measured that system."""

from pathlib import Path
from typing import Any

from autolex.acoustic.dnn import Dnn
from autolex.model.files import read_model

_FEATURES = {  # of each system's paper
    **dict.fromkeys(["phone_gmm", "phone_dnn", "aae_gmm", "aae_dnn"], "mfcc"),
    **dict.fromkeys(["phone5_gmm", "word_gmm", "sequence_gmm"], "bark"),
}
_CONTEXT = 5  # of the network of Takahashi et al.
_HIDDEN = (2048, 1024, 1024, 1024, 1024, 1024)


def departures(folder: Path, decoded: dict[str, Any]) -> list[str]:
    """What the model has that its paper's had not. ``decoded`` is the summary of its test set."""
    if folder.name not in _FEATURES:  # an older work folder of TIMIT has a figure for segment_gmm
        return ["other training data"]
    model = read_model(folder)
    features = model.front_end.config
    network = model.system.acoustic
    is_papers_network = (
        isinstance(network, Dnn) and network.context == _CONTEXT and network.network.architecture.hidden == _HIDDEN
    )
    found = {
        "other features": features.kind != _FEATURES[folder.name] or features.pretrained,
        "speaker adaptation": model.aligner.adaptation or decoded["adapt"] != "none",
        "another network": not model.system.has_gmm and not is_papers_network,
        "another language model": decoded["extra_text"] or (decoded["lm"] == "ngram" and model.lm.order != 2),
    }
    return [name for name, holds in found.items() if holds]
