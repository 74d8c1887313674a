"""Errors, files and settings: what every other package stands on."""
