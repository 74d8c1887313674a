"""The version, and where the recipes are: inside the package if it comes from a wheel, and beside it in a checkout."""

from pathlib import Path

__version__ = "0.1.0"
_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "recipes" if (_PACKAGE / "recipes" / "egs").is_dir() else _PACKAGE.parent
DEFAULTS = ROOT / "conf"
