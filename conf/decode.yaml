beam: 80            # log-likelihood. The search adds the word penalty,
lm_beam: 5          # and this many times the LM weight
max_active: 3000    # states kept at each frame
tuning_minutes: 8   # weights and sizes are chosen on at most this much of dev
