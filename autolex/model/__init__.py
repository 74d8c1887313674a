"""A system, a model of named parts, and their files."""
