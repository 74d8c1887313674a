{iterations: 3, min_frames: 1500, prior_frames: 200}
