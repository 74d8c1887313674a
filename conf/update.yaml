epochs: 6          # of a network, over the old speech and the new
min_minutes: 10    # of speech, where the old is not at hand. With less, none is held out, and only the text is learned
rate_alone: 0.3    # of the usual learning rate, for a network that hears only new speech
held_out: 0.12     # share of such speech that judges the result
