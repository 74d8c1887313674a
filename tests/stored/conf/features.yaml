{kind: mfcc_pitch, max_sampling_rate: 16000, cepstra: 13, mel_bins: 23, bark_bands: 15,
  dither: 1.0, prior_frames: 100, pretrained: '', pretrained_depth: 0.5, pretrained_dim: 96}
