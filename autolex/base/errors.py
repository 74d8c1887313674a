"""The error that users see."""

from collections.abc import Callable, Iterable


class AutolexError(Exception):
    """Bad input. The message is one line that names the file or value, and the cause."""


class OptionNeeded(AutolexError):
    """The input can be read in several ways. The message says how to choose one."""


Tell = Callable[[AutolexError], None]  # of one input that cannot be used. The others go on, unless it raises


def raise_error(error: AutolexError) -> None:
    raise error


def some(items: Iterable[object], limit: int = 5) -> str:
    """List the first few items for a message, and count the rest."""
    names = [str(item) for item in items]
    rest = f" and {len(names) - limit} more" if len(names) > limit else ""
    return ", ".join(names[:limit]) + rest
