order: 3  # for --lm ngram
