"""Hidden layers of a speech model as features: wav2vec 2.0 and its kin, or the encoder of Whisper."""

import os
import threading
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import Any

import numpy as np

from autolex.base.errors import AutolexError

FRAMES_IN_STEP = 2  # the model's frames, its *steps*, are 20 ms apart
_RATE = 16000
_STEP = 320  # samples between the steps
_SPAN = 400  # and in each
_PIECE = 1000  # steps at a time, since attention is quadratic
_OVERLAP = 100  # steps of context for each piece
_WHISPER_LEVEL = 0.05  # of full scale: about that of the speech that it learned from
_NOT_READ = "the layers of a {} model cannot be read; take wav2vec 2.0, XLS-R, MMS, HuBERT, WavLM or Whisper"
_loading = threading.Lock()


def hidden_layer(name: str, depth: float, wave: np.ndarray, sampling_rate: int, frames: int) -> np.ndarray:
    """(frames, width) at 10 ms, from the layer ``depth`` of the way up the model with this id or folder."""
    with _loading:
        encode = _top_layer(name, depth)
    hidden = _in_pieces(encode, wave, sampling_rate, frames)
    places = np.clip(np.arange(frames) / 2 - 0.25, 0, len(hidden) - 1)
    below = places.astype(int)
    share = (places % 1).astype(np.float32)[:, None]
    return (1 - share) * hidden[below] + share * hidden[np.minimum(below + 1, len(hidden) - 1)]


def hidden_layers(
    name: str, depths: Sequence[float], wave: np.ndarray, sampling_rate: int, frames: np.ndarray
) -> np.ndarray:
    """(steps, layers, width) in half precision: the outputs of whole layers, at every second one of these frames."""
    with _loading:
        encode = _whole_layers(name, tuple(depths))
    hidden = _in_pieces(encode, wave, sampling_rate, int(frames[-1]) + 1)[frames[::FRAMES_IN_STEP] // FRAMES_IN_STEP]
    largest = np.finfo(np.float16).max
    return hidden.clip(-largest, largest).astype(np.float16)


def layers_above(name: str, depth: float, count: int) -> list[Any]:
    """New copies of the ``count`` torch modules that follow the layer at ``depth``, for ``through_layer``."""
    layers = _load(name).encoder.layers
    first = _layer_number(depth, layers)
    if first + count > len(layers):
        raise AutolexError(f"{name}: has {len(layers) - first} layers above those that are read, not {count}")
    if hasattr(getattr(layers[0], "attention", None), "rel_attn_embed"):
        raise AutolexError(f"{name}: its layers share a position bias, so they cannot be fine-tuned on their own")
    return list(layers[first : first + count])


def through_layer(layer: Any, x: Any) -> Any:
    """(sequences, steps, width) in and out."""
    if not hasattr(layer, "self_attn"):
        result = layer(x)
        return result[0] if isinstance(result, tuple) else result
    x = x + layer.self_attn(layer.self_attn_layer_norm(x))[0]
    return x + layer.fc2(layer.activation_fn(layer.fc1(layer.final_layer_norm(x))))


def _in_pieces(encode: Callable[[np.ndarray], Any], wave: np.ndarray, sampling_rate: int, frames: int) -> np.ndarray:
    """The steps that cover so many frames. Step i is centred on (i + 0.5) * 20 ms."""
    import scipy.signal
    import torch

    wave = scipy.signal.resample_poly(wave, _RATE, sampling_rate)
    count = frames // FRAMES_IN_STEP + 1
    edge = (_SPAN - _STEP) // 2
    wave = np.pad((wave - wave.mean()) / (wave.std() + 1e-5), (edge, _SPAN + _STEP))
    pieces = []
    for start in range(0, count, _PIECE):
        first = max(0, start - _OVERLAP)
        last = min(count, start + _PIECE + _OVERLAP)
        with torch.inference_mode():
            steps = encode(wave[first * _STEP : (last - 1) * _STEP + _SPAN])
        pieces.append(steps[start - first :][:_PIECE].float().cpu().numpy())
    return np.concatenate(pieces)[:count]


def _load(name: str) -> Any:
    """Only weights are read: no code that comes with a model is run."""
    try:
        import transformers
    except ImportError as error:
        raise AutolexError(f"the features of {name} need transformers: install the extra 'pretrained'") from error
    if not transformers.is_torch_available():
        raise AutolexError(f"the features of {name} need a newer torch for this transformers; upgrade torch")
    os.environ.setdefault("DISABLE_SAFETENSORS_CONVERSION", "1")  # or weights in torch's format are downloaded twice
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
        if config.model_type == "wav2vec2-bert":  # it reads filterbanks, not samples
            raise AutolexError(f"{name}: {_NOT_READ.format(config.model_type)}")
        if config.model_type != "whisper" and getattr(config, "inputs_to_logits_ratio", None) != _STEP:
            raise AutolexError(f"{name}: not a speech model that gives a frame every 20 ms")
        config.add_adapter = False  # that would shorten the top layer's output, which is not used
        model = transformers.AutoModel.from_pretrained(name, config=config, trust_remote_code=False).float().eval()
    except (OSError, ValueError) as error:
        raise AutolexError(f"{name}: cannot be loaded as a speech model: {str(error).splitlines()[0]}") from error
    if not hasattr(getattr(model, "encoder", None), "layers"):
        raise AutolexError(f"{name}: {_NOT_READ.format(config.model_type)}")
    return model


def _layer_number(depth: float, layers: Sequence[Any]) -> int:
    return max(1, round(depth * len(layers)))


def _cut_at(model: Any, depth: float) -> Callable[[np.ndarray], list[Any]]:
    """From samples to the output of each layer up to that depth, and last the model's own. The model loses the rest."""
    import torch
    import transformers

    from autolex.compute.devices import has_bfloat16, usable_gpus

    model.encoder.layers = model.encoder.layers[: _layer_number(depth, model.encoder.layers)]
    torch.set_num_threads(1)  # the jobs are the parallelism
    cpu_type = torch.bfloat16 if has_bfloat16(torch.device("cpu")) else torch.float32
    place = "cuda" if usable_gpus() else cpu_type
    if model.config.model_type == "whisper":
        spectra = transformers.WhisperFeatureExtractor(model.config.num_mel_bins)
        return partial(_whisper, model.encoder.to(place), spectra)
    seen = threading.local()  # the library's own list of hidden states may have its last one normalised
    for layer in model.to(place).encoder.layers:
        layer.register_forward_hook(lambda _, __, out: seen.layers.append(out[0] if isinstance(out, tuple) else out))

    def encode(wave: np.ndarray) -> list[Any]:
        seen.layers = []
        last = model(torch.from_numpy(wave).to(model.device, model.dtype)[None]).last_hidden_state
        steps = torch.arange(last.shape[1])  # SEW's layers run at half the rate of its output
        return [x[0, steps * x.shape[1] // len(steps)] for x in (*seen.layers, last)]

    return encode


@cache
def _top_layer(name: str, depth: float) -> Callable[[np.ndarray], Any]:
    encode = _cut_at(_load(name), depth)
    return lambda wave: encode(wave)[-1]


@cache
def _whole_layers(name: str, depths: tuple[float, ...]) -> Callable[[np.ndarray], Any]:
    import torch

    model = _load(name)
    numbers = [_layer_number(depth, model.encoder.layers) for depth in depths]
    encode = _cut_at(model, max(depths))

    def stacked(wave: np.ndarray) -> Any:
        outputs = encode(wave)
        return torch.stack([outputs[number - 1] for number in numbers], dim=1)

    return stacked


def _whisper(encoder: Any, spectra: Any, wave: np.ndarray) -> list[Any]:
    """The encoder's own ``forward`` takes only 30 s, so that a short utterance would cost ten times as much."""
    from torch.nn.functional import gelu

    wave = np.pad(_WHISPER_LEVEL * wave[_SPAN // 2 :], (0, _SPAN // 4))  # its first frame is centred on sample 0
    x = spectra(wave, sampling_rate=_RATE, padding="longest", return_tensors="pt").input_features
    x = gelu(encoder.conv2(gelu(encoder.conv1(x.to(encoder.device, encoder.dtype))))).transpose(1, 2)
    x = x + encoder.embed_positions.weight[: x.shape[1]]
    outputs = []
    for layer in encoder.layers:
        x = through_layer(layer, x)
        outputs.append(x[0])
    return [*outputs, x[0]]


def principal_components(sample: np.ndarray, dim: int) -> np.ndarray:
    """(width, dim): the directions of most variance among (frames, width) features, once each is standardised."""
    scale = 1 / (sample.std(axis=0) + 1e-5)
    vectors = np.linalg.eigh(np.cov(sample * scale, rowvar=False))[1]
    return (scale[:, None] * vectors[:, ::-1][:, :dim]).astype(np.float32)
