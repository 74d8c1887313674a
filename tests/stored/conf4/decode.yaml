{beam: 80, lm_beam: 5, rescoring_beam: 3, lattice_beam: 6, graph_ngrams: 100000, max_active: 3000, first_pass_active: 1000,
  tuning_minutes: 8, judging_minutes: 20}
