phone_states: 3
letter_states: [3, 5]      # dev chooses, with the first tree
alignment_mixtures: 4      # size of the systems whose alignments the trees are grown on
tree:
  frames_per_leaf: [600, 250, 120]  # sizes of tree, tried in turn while dev improves
  max_leaves: 2500
  min_gain: 50             # log-likelihood that a split must add
  min_occupancy: 50        # frames that a leaf must keep
