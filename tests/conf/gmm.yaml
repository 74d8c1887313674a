flat_start_passes: 8
passes: 2
max_mixtures: 2
