"""Subword units, a lexicon and a recogniser from recordings and their ordinary transcripts.

Only the names in ``__all__`` are public. The submodules serve the recipes and may change.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
