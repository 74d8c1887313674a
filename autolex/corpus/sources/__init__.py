"""One module for each form that a corpus can have."""
