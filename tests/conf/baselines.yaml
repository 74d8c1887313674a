letter_states: [3]
alignment_mixtures: 1
tree:
  frames_per_leaf: [200]
