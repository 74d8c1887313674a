"""Acoustic models: frames in, a score a state out."""
