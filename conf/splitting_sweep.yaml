sizes: [17, 27, 70, 106, 160, 241, 376]  # dev chooses one of them for the speaker conditions
uses: [COMPOSED, UNWEIGHTED, READING]     # of F2: composed with F1 with a trigram or without, or reading its labels
min_speaker_minutes: 10     # a speaker with less is not studied alone
pairs: 1                    # of speakers, those with the most speech first
adaptation_minutes: 10      # of the test speaker's untranscribed training speech
adaptation_iterations: 10
interpreter:
  max_states: 50            # in the acceptor of one triphone
  prior_weight: 0.1         # on the description length, which favours merging
  backoff_count: 1          # an acceptor of this many samples is trusted half as much as its back-off
decode:                     # as in decode.yaml, for the phone loop
  beam: 15
  lm_beam: 5
  rescoring_beam: 3
  lattice_beam: 4
  graph_ngrams: 100000
  max_active: 1000
  first_pass_active: 1000
  adapting_minutes: 2
  tuning_minutes: 2
  judging_minutes: 2
  judging_beam: 15
  cer_weight: 0
