method: viterbi          # or baum-welch. A flat start always uses Baum-Welch
flat_start_passes: 10
flat_start_minutes: 6    # of speech in its early passes; the last ones double that until all is used
passes: 3                # alignments for each size of mixture
updates: 2               # re-estimations of the mixtures for each alignment
max_mixtures: 32         # Gaussians a state
frames_per_gaussian: 20  # a state with fewer frames than this for each Gaussian stops growing
max_gaussians: 40000     # in all, where dev chooses the size
growth_updates: 4        # re-estimations in place of the passes, where dev chooses the size
judged_from: 250         # dev judges every other size, of those that leave at most this many frames for each Gaussian
silence_factor: 2        # silence may have this many times the Gaussians
variance_floor: 0.01     # as a share of the variance of all the data
variance_smoothing: 5    # frames' worth of the pooled variance in each Gaussian's own; .inf ties them
variance_pool: state     # pool over the Gaussians of a state, or of a unit
patience: 2              # sizes without a gain on dev that end the growth; 0 never ends it
