alignment_mixtures: 1
thresholds: [500]
