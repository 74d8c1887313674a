phone_states: 3
letter_states: [3, 5, 9]   # the most that leave a letter two frames for each
most_letters: 150          # of an alphabet. A script with more has signs: they share states, and signs.yaml applies
alignment_mixtures: 4      # size of the systems whose alignments the trees are grown on
flat_minutes: 30           # of speech for the letters' flat start
rough_minutes: 80          # and for their first tree
tree:
  frames_per_leaf: [250, 120]  # sizes of tree, tried in turn while dev improves
  max_leaves: 2500
  min_gain: 50             # log-likelihood that a split must add
  min_occupancy: 50        # frames that a leaf must keep
most_left_out: 0.25  # of the transcripts. If more seem not to fit their audio, the check is at fault, and all are kept
