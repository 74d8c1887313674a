beam: 14            # in the language model's nats: it is multiplied by the LM weight
max_active: 5000    # states kept at each frame
tuning_minutes: 8   # weights and sizes are chosen on at most this much of dev
ngram_order: 3      # for --lm ngram
