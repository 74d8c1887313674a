"""The ``autolex`` command. It parses and prints, and ``autolex.api`` does the work."""
