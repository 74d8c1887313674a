kind: mfcc
prior_frames: 1.0e+12  # no CMVN by speaker: all are scaled alike, by the training set's mean and variance
