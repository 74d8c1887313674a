leaves_per_unit: 4       # of the letters' trees, at most. They are clustered to as many units as grapheme_gmm has states
final_passes: 2          # alignments once the lexicon is settled
choices:                 # between the systems, on dev
  irregular: 0.55        # of how far a letter's sound depends on its word. Under this, no other units are tried
  nearly_all: 0.95       # of dev's words. If so many can be learned by ear, units are made anew, and no phones tried
  new_units_gain: 0.1    # of the letters' errors, that new units must remove. Less is noise, and new words would pay
  spelling_gain: 0.05    # of the new units' errors, that the letters must remove in the end to be taken back
  overlong: 2.0          # times the usual frames for each unit, beyond which a word keeps its variants by ear
variants:
  min_recordings: 5      # a word with fewer keeps to its spelling
  prior_uses: 2          # weight of the spelling in a word's probabilities
  min_probability: 0.4   # of a variant that is kept, relative to the word's best
  search:                # as for the acoustic elements
    max_recordings: 20
    trim: 0.1
    penalty: 2.0
phones:                  # units the size of phones, and their G2P
  minutes: 240           # of speech that they are learned from, which is held in memory
  rounds: 1              # of splitting and merging
  extra_units: 52        # besides as many as there are letters. A vocabulary of under 25,000 letters gets fewer
  trial_units: 24        # that each round splits off, and merges away again
  joining_loss: 8.0      # log-likelihood a recording, under which two letters become one unit
  reach: 4               # letters to each side that the G2P reads
  min_probability: 0.05  # of a variant from the G2P, relative to the word's best
  search:
    max_recordings: 12   # of a word
    scale: 0.08          # of their log-likelihoods, beside the G2P's
    penalty: 8.0         # log-likelihood that a unit costs
vowels:                  # that the script may leave out. They are tried where a letter lasts as long as two phones
  count: 8
  minutes: 60            # of speech that they are learned from. The words' variants come from all
  rounds: 3              # of choosing a vowel for each spoken letter
  max_variants: 20       # of a word
  prior_uses: 1          # weight of the letters' usual readings in a word's probabilities
  min_probability: 0.03  # of a variant, relative to the word's best
