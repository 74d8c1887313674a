threshold: 0.2           # a peak of spectral change above this is a boundary
clusters: [64, 512]      # each number is tried; dev chooses
max_clustered: 6000      # above this many segments, a sample is clustered and the rest are assigned
max_frames: 24           # longer segments are thinned to this many frames for DTW
first_alignment: times   # equal (the paper's), letters (by word length), or times (the corpus's, or grapheme_gmm's)
states: 3
passes: 5                # of Baum-Welch, for the flat start and for each size of mixture
pruning: 0.5             # keep a word's commonest variants until their share exceeds this
mixtures: [1, 2, 4, 6, 8]
