"""A hidden layer of a speech model as features: wav2vec 2.0 and its kin, or the encoder of Whisper."""

import threading
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from autolex.base.errors import AutolexError

DEFAULT_MODEL = "facebook/wav2vec2-xls-r-300m"  # 128 languages, tuned to none, under the Apache licence
_RATE = 16000
_STEP, _SPAN = 320, 400  # samples between the model's frames, and in each
_PIECE, _OVERLAP = 1000, 100  # of its frames at a time, since attention is quadratic; and the context for each piece
_WHISPER_LEVEL = 0.05  # of full scale: about that of the speech that it learned from
_loading = threading.Lock()


def hidden_layer(name: str, depth: float, wave: np.ndarray, sampling_rate: int, frames: int) -> np.ndarray:
    """(frames, width) at 10 ms, from the layer ``depth`` of the way up the model with this id or folder."""
    with _loading:
        layer = _load(name, depth)
    import scipy.signal
    import torch

    wave = scipy.signal.resample_poly(wave, _RATE, sampling_rate)
    count, edge = frames // 2 + 1, (_SPAN - _STEP) // 2  # its frame i is then centred on (i + 0.5) * 20 ms
    wave = np.pad((wave - wave.mean()) / (wave.std() + 1e-5), (edge, _SPAN + _STEP))
    pieces = []
    for start in range(0, count, _PIECE):
        first, last = max(0, start - _OVERLAP), min(count, start + _PIECE + _OVERLAP)
        with torch.inference_mode():
            frames_of_piece = layer(wave[first * _STEP : (last - 1) * _STEP + _SPAN])
        pieces.append(frames_of_piece[start - first :][:_PIECE].float().cpu().numpy())
    hidden, places = np.concatenate(pieces), np.clip(np.arange(frames) / 2 - 0.25, 0, count - 1)
    below, share = places.astype(int), (places % 1).astype(np.float32)[:, None]
    return (1 - share) * hidden[below] + share * hidden[np.minimum(below + 1, count - 1)]


@cache
def _load(name: str, depth: float) -> Callable[[np.ndarray], Any]:
    """From samples to the layer's frames. Only weights are read: no code that comes with a model is run."""
    try:
        import torch
        import transformers

        from autolex.compute.devices import has_bfloat16
    except ImportError as error:
        raise AutolexError(f"the features of {name} need transformers: install the extra 'pretrained'") from error
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        config = transformers.AutoConfig.from_pretrained(name, trust_remote_code=False)
        if config.model_type != "whisper" and getattr(config, "inputs_to_logits_ratio", None) != _STEP:
            raise AutolexError(f"{name}: not a speech model that gives a frame every 20 ms")
        model = transformers.AutoModel.from_pretrained(name, trust_remote_code=False).eval()
    except (OSError, ValueError) as error:
        raise AutolexError(f"{name}: cannot be loaded as a speech model: {str(error).splitlines()[0]}") from error
    model.encoder.layers = model.encoder.layers[: max(1, round(depth * len(model.encoder.layers)))]
    torch.set_num_threads(1)  # the jobs are the parallelism
    cpu_type = torch.bfloat16 if has_bfloat16(torch.device("cpu")) else torch.float32
    place = "cuda" if torch.cuda.is_available() else cpu_type
    if config.model_type == "whisper":
        return partial(_whisper, model.encoder.to(place), transformers.WhisperFeatureExtractor(config.num_mel_bins))
    model.to(place)
    return lambda wave: model(torch.from_numpy(wave).to(model.device, model.dtype)[None]).last_hidden_state[0]


def _whisper(encoder: Any, spectra: Any, wave: np.ndarray) -> Any:
    """The encoder's own ``forward`` takes only 30 s, so that a short utterance would cost ten times as much."""
    from torch.nn.functional import gelu

    wave = np.pad(_WHISPER_LEVEL * wave[_SPAN // 2 :], (0, _SPAN // 4))  # its first frame is centred on sample 0
    x = spectra(wave, sampling_rate=_RATE, padding="longest", return_tensors="pt").input_features
    x = gelu(encoder.conv2(gelu(encoder.conv1(x.to(encoder.device, encoder.dtype))))).transpose(1, 2)
    x = x + encoder.embed_positions.weight[: x.shape[1]]
    for layer in encoder.layers:
        x = x + layer.self_attn(layer.self_attn_layer_norm(x))[0]
        x = x + layer.fc2(layer.activation_fn(layer.fc1(layer.final_layer_norm(x))))
    return x[0]


def principal_components(sample: np.ndarray, dim: int) -> np.ndarray:
    """(width, dim): the directions of most variance among (frames, width) features, once each is standardised."""
    scale = 1 / (sample.std(axis=0) + 1e-5)
    vectors = np.linalg.eigh(np.cov(sample * scale, rowvar=False))[1]
    return (scale[:, None] * vectors[:, ::-1][:, :dim]).astype(np.float32)
