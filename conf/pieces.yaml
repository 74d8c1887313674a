whole_from: 5  # a word with fewer uses in the text is cut into pieces
pieces: 1000   # besides the letters
order: 5       # of the n-gram model over words and pieces
