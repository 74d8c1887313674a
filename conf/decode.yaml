# For an LF-MMI network, both numbers of active states are divided by its stride, unless it has learned phones.
beam: 80            # log-likelihood. The search adds the word penalty,
lm_beam: 5          # and this many times the LM weight
rescoring_beam: 3   # and this many more where the graph's language model is pruned, and so a rough guide
lattice_beam: 6     # times the LM weight: how far below the best path a lattice reaches
graph_ngrams: 100000  # besides the 1-grams. A larger model is pruned for the graph, and rescores the lattices
max_active: 3000    # states kept at each frame
first_pass_active: 1000  # and in the passes that only label frames for adaptation
adapting_minutes: 2 # of each speaker, that those passes hear. 5 takes longer, and gains a GMM about a point, a network less
tuning_minutes: 8   # of a dev set twice as long, on which the weights are first sought
judging_minutes: 20 # weights and sizes are chosen on at most this much of dev
judging_beam: 50    # in place of beam, where training compares GMMs. It adds 1% to the errors, in half the time
cer_weight: 1       # of CER beside WER, in the choice of a finished model's weights and vocabulary
