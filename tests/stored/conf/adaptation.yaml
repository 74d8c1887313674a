reach: 3
dim: 40
pretrained_dim: 80
mllt_rounds: 3
rounds: 3
fmllr: {prior_frames: 100, min_frames: 150, max_minutes: 5, silence_weight: 0.0, iterations: 2,
  passes: 2}
