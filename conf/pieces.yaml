whole_from: 5  # a word with fewer uses in the text is cut into pieces
pieces: 1000   # besides the letters
order: 5       # of the n-gram model over words and pieces
low_oov_rate: 0.02  # with no more OOV words in dev, --vocabulary auto does not try an open one
high_oov_rate: 0.2  # and with more than this, it does not try a closed one
