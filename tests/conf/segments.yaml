clusters: [1, 16]
max_clustered: 300
passes: 2
mixtures: [1, 2]
