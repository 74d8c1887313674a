"""A system and a model, and their files."""
