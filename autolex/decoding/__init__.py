"""The one decoder, and the search for its weights."""
