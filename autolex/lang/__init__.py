"""A language without its audio: text, lexicon, HMM topology, n-grams, word pieces, G2P and phonetics."""
