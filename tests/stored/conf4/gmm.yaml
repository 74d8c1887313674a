{method: viterbi, flat_start_passes: 8, flat_start_minutes: 6, passes: 2, updates: 2, max_mixtures: 2, frames_per_gaussian: 20,
  max_gaussians: 40000, growth_updates: 4, judged_from: 250, silence_factor: 2, variance_floor: 0.01, variance_smoothing: 5,
  variance_pool: state, patience: 2}
