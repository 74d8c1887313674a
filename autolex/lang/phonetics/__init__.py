"""Phonetic tables: phones described by how they are articulated."""
