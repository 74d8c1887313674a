"""Word lattices: making them from an engine's state lattices, searching them, and rescoring them."""
