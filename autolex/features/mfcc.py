"""Kaldi's MFCC, from kaldi-native-fbank."""

import kaldi_native_fbank as knf
import numpy as np

from autolex.base.errors import AutolexError

_BLOCK = 1 << 18  # samples at a time, as the library copies them


def mfcc(
    wave: np.ndarray, sampling_rate: int, cepstra: int, mel_bins: int, window_ms: int = 25, energy: bool = False
) -> np.ndarray:
    """(frames, cepstra), centred as by ``snip_edges=false``. With ``energy``, that replaces the first cepstrum."""
    options = knf.MfccOptions()
    options.num_ceps = cepstra
    options.use_energy = energy
    options.mel_opts.num_bins = mel_bins
    options.frame_opts.samp_freq = sampling_rate
    options.frame_opts.frame_length_ms = window_ms
    options.frame_opts.snip_edges = False
    options.frame_opts.dither = 0  # the library's differs from run to run, so the front end adds its own
    try:
        computer = knf.OnlineMfcc(options)
    except ValueError as error:
        settings = f"{cepstra} cepstra from {mel_bins} mel bins at {sampling_rate} Hz"
        raise AutolexError(f"features.yaml: there cannot be {settings}: {error}") from error
    for start in range(0, len(wave), _BLOCK):
        computer.accept_waveform(sampling_rate, wave[start : start + _BLOCK].data)  # it reads a view fastest
    computer.input_finished()
    frames = [computer.get_frame(frame) for frame in range(computer.num_frames_ready)]
    return np.array(frames, np.float32).reshape(-1, cepstra)
