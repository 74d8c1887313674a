"""One module a method of finding units."""
