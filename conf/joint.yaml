silent_odds: 0.001       # of a spelling less one letter against the whole one, in finding the silent letters
passes: 2                # alignments after each update of the lexicon
variants:
  min_recordings: 3      # a word with fewer keeps to its spelling
  prior_uses: 2          # weight of the spelling in a word's probabilities
  min_probability: 0.1   # of a variant that is kept, relative to the word's best
  search:                # as for the acoustic elements
    max_recordings: 20
    trim: 0.1
    penalty: 2.0
