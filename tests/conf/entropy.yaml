mixtures: 2
max_retrainings: 3
min_recordings: [3]
