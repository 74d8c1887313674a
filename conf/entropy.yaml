phone_states: 5
word_states: 16
mixtures: 3
max_retrainings: 25      # rows of the merge table; a larger inventory gets several merges a row
min_recordings: [3, 15]  # a word needs this many to get its own sequences; dev chooses
table_words: 100         # rows of the table of words, commonest first
