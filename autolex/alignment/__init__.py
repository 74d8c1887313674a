"""Forced alignment, and what is made of it: boundaries, scores, doubts, and the cuts of long recordings."""
