"""Untranscribed recordings: their index, finding words in it, and choosing what to transcribe."""
