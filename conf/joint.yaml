leaves_per_unit: 4       # of the letters' trees, at most. They are clustered to as many units as grapheme_gmm has states
final_passes: 2          # alignments once the lexicon is settled
variants:
  min_recordings: 5      # a word with fewer keeps to its spelling
  prior_uses: 2          # weight of the spelling in a word's probabilities
  min_probability: 0.4   # of a variant that is kept, relative to the word's best
  search:                # as for the acoustic elements
    max_recordings: 20
    trim: 0.1
    penalty: 2.0
