sizes: [17, 27, 70, 106, 160, 241, 376]
min_speaker_minutes: 10     # a speaker with less is not studied alone
adaptation_minutes: 10      # of the test speaker's untranscribed training speech
adaptation_iterations: 10
tuning_minutes: 2           # of dev, for the weight of F2 and the phone penalty
interpreter:
  max_states: 12            # in the acceptor of one triphone
  prior_weight: 1.0         # on the description length, which favours merging
  backoff_count: 10         # an acceptor of this many samples is trusted half as much as its back-off
