"""Lexicon learning: pronunciations in a given set of units."""
