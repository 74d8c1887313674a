reach: 3              # frames to each side that LDA reads
dim: 40               # features after LDA
pretrained_dim: 80    # the same, with pretrained features
mllt_rounds: 3
rounds: 3             # of fitting the training speakers' transforms, and the model to them
fmllr:
  prior_frames: 100   # weight of the identity in a speaker's transform
  min_frames: 150     # a speaker with less speech is not adapted to
  max_minutes: 5      # of a speaker's audio that the transform is fitted to
  silence_weight: 0.0
  iterations: 2       # estimates from each labelling of the frames
  passes: 2           # labellings of a new speaker's frames: unadapted, then adapted
