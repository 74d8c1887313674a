"""What `align` makes of a forced alignment: exact boundaries, and a score for each word and unit."""
