elements: [12, 24]
max_mixtures: 2
