"""The one trainer that every method shares: EM, trees, SAT, networks, and choosing on dev."""
