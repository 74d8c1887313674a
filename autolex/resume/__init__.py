"""Work that survives a crash, and is not done twice."""
