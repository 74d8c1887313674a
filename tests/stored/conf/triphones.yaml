alignment_mixtures: 1
thresholds: [500]
max_leaves: 4000
min_occupancy: 50
tie_variances: [false, true]
