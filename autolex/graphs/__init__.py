"""Weighted acceptors: grammar, then lexicon, then HMM topology."""
