threshold: 0.2
clusters: [1, 16]
max_clustered: 300
max_frames: 24
first_alignment: times
states: 3
passes: 2
pruning: 0.5
mixtures: [1, 2]
