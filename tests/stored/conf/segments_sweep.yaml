thresholds: [0.1, 0.4]
clusters: [8, 16]
pruning: [0.1, 0.9]
