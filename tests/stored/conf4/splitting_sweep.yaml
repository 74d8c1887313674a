sizes: [4, 20]
uses: [COMPOSED, UNWEIGHTED, READING]
min_speaker_minutes: 0.3
pairs: 1
adaptation_minutes: 10
adaptation_iterations: 3
interpreter: {max_states: 50, prior_weight: 0.1, backoff_count: 1}
decode: {beam: 15, lm_beam: 5, rescoring_beam: 3, lattice_beam: 4, graph_ngrams: 100000, max_active: 1000, first_pass_active: 1000,
  tuning_minutes: 2, judging_minutes: 2}
