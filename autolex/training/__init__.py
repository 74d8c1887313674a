"""The one aligner and the one trainer that every method shares."""
