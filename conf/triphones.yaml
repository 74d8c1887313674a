alignment_mixtures: 4         # size of the monophones whose alignment the trees are grown on
thresholds: [400, 1200, 3600] # log-likelihood that a split must add; dev chooses
max_leaves: 4000
min_occupancy: 50             # frames that a leaf must keep
tie_variances: [false, true]  # one variance for all Gaussians of a phone; tried at the best threshold
