max_mixtures: 8
patience: 1
