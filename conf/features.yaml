kind: mfcc_pitch          # or mfcc, or torchaudio, or bark; --features overrides it
max_sampling_rate: 16000  # audio is resampled to this, or to the lowest rate in training if that is lower
cepstra: 13
mel_bins: 23
bark_bands: 15
dither: 1.0               # standard deviation of the added noise, in 16-bit steps
prior_frames: 100         # weight of the training set's mean and variance in normalising a speaker
pretrained: ""            # a speech model whose hidden layer joins the features; --pretrained overrides it
pretrained_depth: 0.5     # how far up the model that layer is
pretrained_dim: 96        # principal components kept of it
