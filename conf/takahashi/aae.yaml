elements: [384]
pronunciation: {max_recordings: 1000000, trim: 0}  # every recording of a word counts
