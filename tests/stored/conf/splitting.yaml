{states: 20, frames_per_state: 150, max_minutes: 30, growth: 1.0, epsilon: 0.2, cross_arcs: false,
  split_passes: 4, merged_passes: 1, prior_frames: 10, covariance_floor: 0.002}
