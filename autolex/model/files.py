"""The model folder. Training writes it whole, and decoding adds ``tuned/``: no file has two writers."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from autolex.acoustic.base import AcousticModel
from autolex.acoustic.blend import Blend
from autolex.acoustic.chain import Chain
from autolex.acoustic.dnn import Dnn
from autolex.acoustic.gmm import Gmm
from autolex.acoustic.mixer import LayerMixer
from autolex.acoustic.projection import Projection
from autolex.acoustic.speakers import FmllrConfig
from autolex.base.config import build
from autolex.base.errors import AutolexError, some
from autolex.base.files import read_arrays, read_json, replacing, write_arrays, write_json
from autolex.base.watch import watching
from autolex.features.files import read_front_end, write_front_end
from autolex.features.layers import Layers
from autolex.lang.arpa import read_arpa, write_arpa
from autolex.lang.g2p import LearnedG2p, LetterG2p
from autolex.lang.hmm import Hmm, Tying
from autolex.lang.lexicon import Lexicon, read_lexicon
from autolex.lang.ngram import NgramModel
from autolex.lang.orthography import ORTHOGRAPHY, Orthography, read_orthography, write_orthography
from autolex.lang.pieces import is_piece
from autolex.model.system import Adaptation, Model, Provenance, System, Weights

FORMAT = 4
TUNED = "tuned"
_MONOPHONES = "monophones.npz"
_GMM_HMM, _MIXER, _G2P = "gmm_hmm.npz", "mixer.npz", "g2p.npz"
_DICTIONARY = "dictionary"
MODEL_FILES = (
    *("model.json", "words.json", "frontend.json", "lexicon.txt", "lexiconp.txt", "lm.arpa", ORTHOGRAPHY),
    *("hmm.npz", "acoustic.npz", "gmm.npz", "adaptation.npz", _MONOPHONES, _GMM_HMM, _MIXER, _G2P),
)


def write_model(model: Model, folder: Path) -> None:
    system = model.system
    hmm, acoustic = system.hmm, system.acoustic
    system.lexicon.write(folder)
    _write_hmm(hmm, folder / "hmm.npz")
    if model.gmm_hmm:
        _write_hmm(model.gmm_hmm, folder / _GMM_HMM)
    if model.gmm:
        write_arrays(folder / "gmm.npz", model.gmm.arrays())
    if model.monophones:
        _write_monophones(model.monophones, folder / _MONOPHONES)
    if model.dictionary:
        model.dictionary.write(folder / _DICTIONARY)
    g2p = system.g2p and _write_g2p(system.g2p, folder)
    write_json(folder / "words.json", {"spelling": g2p, "pauses": system.lexicon.pauses})
    write_arrays(folder / "acoustic.npz", acoustic.arrays())
    write_front_end(model.front_end, folder)
    write_orthography(model.orthography, folder)
    write_arpa(model.lm, folder / "lm.arpa")
    header = {
        "format": FORMAT,
        "acoustic": acoustic.kind,
        "units": hmm.units,
        "states": hmm.num_pdfs,
        "parameters": acoustic.num_parameters,
        "weights": asdict(system.weights),
        "adaptation": model.adaptation and _write_adaptation(model.adaptation, folder),
        "adapts": model.adapts,
        "monophones": model.monophones and model.monophones.hmm.units,
        "dictionary": model.dictionary is not None,
        "mixer": model.mixer and _write_mixer(model.mixer, folder),
        "provenance": asdict(model.provenance),
    }
    write_json(folder / "model.json", header)


def write_tuning(model: Model, folder: Path) -> None:
    """The language model, the weights and the choice of adaptation that decoding has settled on."""
    with replacing(folder / TUNED) as new:
        write_arpa(model.lm, new / "lm.arpa")
        write_json(new / "weights.json", asdict(model.system.weights))
        write_json(new / "adapts.json", model.adapts)


def check_replaceable(folder: Path) -> None:
    """Training may replace a model, even a damaged one, but not one that it could not have made."""
    if not folder.is_dir() or not any(folder.iterdir()):
        return
    if not (folder / "model.json").exists():
        raise AutolexError(f"{folder}: holds files that are not a model, so it is left as it is")
    try:
        with watching(None):
            header = read_json(folder / "model.json")
    except AutolexError:
        return
    _check_format(header, folder)


def _check_format(header: Any, folder: Path) -> None:
    version = header.get("format") if isinstance(header, dict) else None
    if version not in range(1, FORMAT + 1):
        advice = "; upgrade autolex" if isinstance(version, int) and version > FORMAT else ""
        path = folder / "model.json"
        raise AutolexError(f"{path}: model format {version}, but this autolex reads formats 1 to {FORMAT}{advice}")


def _write_hmm(hmm: Hmm, path: Path) -> None:
    states = {"first_state": hmm.first_state, "self_loop": hmm.self_loop, "origins": hmm.context_unit}
    rate = {"stride": hmm.stride} if hmm.stride > 1 else {}
    lengths = {} if hmm.lengths is None else {"lengths": hmm.lengths}
    write_arrays(path, {**states, **vars(hmm.tying), **rate, **lengths})


def _read_hmm(units: list[str], path: Path) -> Hmm:
    arrays = read_arrays(path)
    tying = Tying(arrays["roots"], arrays["nodes"], arrays["questions"], bool(arrays["within_word"]))
    hmm = Hmm(tuple(units), arrays["first_state"], tying, arrays["self_loop"], arrays["origins"])
    return replace(hmm, stride=int(arrays.get("stride", 1)), lengths=arrays.get("lengths"))


def _write_g2p(g2p: LetterG2p, folder: Path) -> dict[str, Any]:
    """Returns the part that goes in ``words.json``."""
    if not isinstance(g2p, LearnedG2p):
        return {"letters": g2p.letters}
    write_arrays(folder / _G2P, g2p.parameters)
    return {"letters": g2p.letters, "units": g2p.units, "min_probability": g2p.min_probability}


def _read_g2p(fields: dict[str, Any], orthography: Orthography, folder: Path) -> LetterG2p:
    letters = tuple(fields["letters"])
    if "units" not in fields:
        return LetterG2p(letters, orthography=orthography)
    network = tuple(fields["units"]), read_arrays(folder / _G2P), fields["min_probability"]
    return LearnedG2p(letters, *network, orthography=orthography)


def _write_mixer(mixer: LayerMixer, folder: Path) -> dict[str, Any]:
    """Returns the part that goes in ``model.json``."""
    write_arrays(folder / _MIXER, mixer.parameters)
    return {**asdict(mixer.layers), "tuned_layers": mixer.tuned_layers, "stride": mixer.stride, "chunk": mixer.chunk}


def _read_mixer(fields: dict[str, Any], folder: Path) -> LayerMixer:
    layers = Layers(fields["model"], tuple(fields["depths"]))
    return LayerMixer(layers, fields["tuned_layers"], fields["stride"], fields["chunk"], read_arrays(folder / _MIXER))


def _write_adaptation(adaptation: Adaptation, folder: Path) -> dict[str, Any]:
    """Returns the part that goes in ``model.json``."""
    projection = adaptation.projection
    write_arrays(folder / "adaptation.npz", {"projection": projection.matrix, **adaptation.first_pass.arrays()})
    settings = {"weights": asdict(adaptation.weights), "fmllr": asdict(adaptation.config)}
    return {"statics": projection.statics, "reach": projection.reach, **settings}


def _read_adaptation(fields: dict[str, Any], folder: Path) -> Adaptation:
    arrays = read_arrays(folder / "adaptation.npz")
    projection = Projection(fields["statics"], fields["reach"], arrays.pop("projection"))
    config = build(FmllrConfig, fields["fmllr"], str(folder / "model.json"))
    return Adaptation(projection, Gmm(**arrays), Weights(**fields["weights"]), config)


def _write_monophones(system: System, path: Path) -> None:
    write_arrays(
        path, {"first_state": system.hmm.first_state, "self_loop": system.hmm.self_loop, **system.gmm.arrays()}
    )


def _read_monophones(units: list[str], g2p: LetterG2p, path: Path) -> System:
    """Their lexicon is empty, as they spell every word."""
    arrays = read_arrays(path)
    first_state, self_loop = arrays.pop("first_state"), arrays.pop("self_loop")
    hmm = Hmm(tuple(units), first_state, Tying.untied(len(self_loop)), self_loop)
    return System(hmm, Lexicon({}), Gmm(**arrays), g2p=LetterG2p(g2p.letters, orthography=g2p.orthography))


def _read_acoustic(kind: str, folder: Path) -> tuple[AcousticModel, Gmm | None]:
    arrays = read_arrays(folder / "acoustic.npz")
    if kind == "gmm":
        return Gmm(**arrays), None
    share, gmm = float(arrays.pop("gmm_share", 0)), Gmm(**read_arrays(folder / "gmm.npz"))
    pooling = arrays.pop("pooling", None)
    network = Chain.from_arrays(arrays) if kind == Chain.kind else Dnn.from_arrays(**arrays)
    return Blend.from_arrays(network, gmm, share, pooling) if share else network, gmm


def read_header(folder: Path) -> dict[str, Any]:
    path = folder / "model.json"
    if not path.is_file():
        raise AutolexError(f"{folder}: not a model: it has no model.json")
    header = read_json(path)
    _check_format(header, folder)
    return header


def read_model(folder: Path, lm: NgramModel | None = None) -> Model:
    """As decoding has tuned it, if it has. ``lm`` takes the place of the model's own, which is then not read."""
    tuned = folder / TUNED
    if not tuned.is_dir():
        return read_trained(folder, lm)
    read_header(folder)
    model = read_trained(folder, lm or _read_lm(tuned / "lm.arpa"))
    model = model.with_weights(build(Weights, read_json(tuned / "weights.json"), str(tuned / "weights.json")))
    if (tuned / "adapts.json").exists():
        model = replace(model, adapts=build(bool, read_json(tuned / "adapts.json"), str(tuned / "adapts.json")))
    model = model.with_dictionary_words(model.lm.words)
    return replace(model, system=model.system.for_decoding(word for word in model.lm.words if not is_piece(word)))


def read_trained(folder: Path, lm: NgramModel | None = None) -> Model:
    """As training left it. Later stages build on this, so they do not depend on what has been decoded."""
    header = read_header(folder)
    try:
        hmm = _read_hmm(header["units"], folder / "hmm.npz")
        acoustic, gmm = _read_acoustic(header["acoustic"], folder)
        words = read_json(folder / "words.json")
        lexicon = replace(read_lexicon(folder / "lexiconp.txt"), pauses=words["pauses"])
        orthography = read_orthography(folder)
        g2p = words["spelling"] and _read_g2p(words["spelling"], orthography, folder)
        system = System(hmm, lexicon, acoustic, Weights(**header["weights"]), g2p)
        adaptation = header["adaptation"] and _read_adaptation(header["adaptation"], folder)
        provenance = Provenance(**header["provenance"])
        model = Model(system, read_front_end(folder), lm or _read_lm(folder / "lm.arpa"), provenance, adaptation, gmm)
        if header["format"] > 1:
            units = header["monophones"]
            monophones = units and _read_monophones(units, g2p, folder / _MONOPHONES)
            model = replace(model, monophones=monophones, adapts=header["adapts"], orthography=orthography)
        if header.get("dictionary"):
            model = replace(model, dictionary=read_lexicon(folder / _DICTIONARY / "lexiconp.txt"))
        if acoustic.kind == Chain.kind:
            mixer = header["mixer"] and _read_mixer(header["mixer"], folder)
            model = replace(model, gmm_hmm=_read_hmm(header["units"], folder / _GMM_HMM), mixer=mixer)
    except (KeyError, TypeError) as error:
        raise AutolexError(f"{folder}: the model is damaged: {error!r}") from error
    if not all(map(_is_whole, (system, model.gmm_system, model.unadapted))):
        raise AutolexError(f"{folder}: model.json and the .npz files are from different models")
    _check_units(system.lexicon, hmm, folder / "lexiconp.txt")
    if model.dictionary:
        _check_units(model.dictionary, hmm, folder / _DICTIONARY / "lexiconp.txt")
    return model


def _is_whole(system: System) -> bool:
    hmm = system.hmm
    return system.acoustic.num_pdfs == hmm.num_pdfs and len(hmm.first_state) == len(hmm.units) + 1


def _read_lm(path: Path) -> NgramModel:
    """Training has held this one in memory, so it is not refused for its size."""
    return read_arpa(path, limit=math.inf)


def _check_units(lexicon: Lexicon, hmm: Hmm, path: Path) -> None:
    if unknown := sorted(set(lexicon.units) - set(hmm.units)):
        raise AutolexError(f"{path}: the model has no unit {some(unknown)}")
