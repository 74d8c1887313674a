phone_states: 3
letter_states: [3]
alignment_mixtures: 1
flat_minutes: 30
rough_minutes: 80
tree:
  frames_per_leaf: [200]
  max_leaves: 2500
  min_gain: 50
  min_occupancy: 50
