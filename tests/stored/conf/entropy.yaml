phone_states: 5
word_states: 16
mixtures: 2
max_retrainings: 3
min_recordings: [3]
table_words: 100
