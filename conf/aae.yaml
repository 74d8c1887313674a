elements: [192, 384]     # each size is tried; dev chooses
frames_per_element: 200  # a small corpus gets fewer elements, so that each has this much speech
rounds: 1                # dictionary updates for each size of mixture
pronunciation:
  max_recordings: 30     # of each word
  trim: 0.1              # share of the shortest and of the longest recordings left out
  penalty: 2.0           # log-likelihood that a unit costs, for each recording
dnn_rounds: 3            # at most this many dictionary updates from the network's scores
dnn_penalty: 2.0         # the penalty on the network's scale
