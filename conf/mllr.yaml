iterations: 3      # of labelling the speaker's frames and estimating the transforms
min_frames: 1500   # that a class needs for a transform of its own
prior_frames: 200  # weight of the parent class's transform
