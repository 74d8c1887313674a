"""Progress through audio: a bar on a terminal, and elsewhere a line now and then."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from tqdm import tqdm

log = logging.getLogger(__name__)
LINE_SECONDS = 30  # between two lines
_LAYOUT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
watcher: ContextVar[Callable[[float], None]] = ContextVar("watcher")  # is told each share that is done


class Progress:
    def __init__(self, title: str, seconds: float) -> None:
        """It counts seconds of audio."""
        self.title = title
        self.total = seconds
        self.done = 0.0
        self.bar = tqdm(desc=title, total=seconds, bar_format=_LAYOUT, disable=None, leave=False, smoothing=0)
        self._began = time.monotonic()
        self._watcher = watcher.get(None)

    def __reduce__(self) -> tuple[object, ...]:
        """A worker elsewhere tells nobody."""
        return Progress, (self.title, 0.0)

    def advance(self, seconds: float) -> None:
        seconds = min(seconds, self.total - self.done)
        if seconds > 0:
            self.done += seconds
            self.bar.update(seconds)
            if self._watcher:
                self._watcher(self.done / self.total)

    @contextmanager
    def covering(self, seconds: float) -> Iterator[None]:
        """For work inside that knows only the share of itself that is done, and says so by ``tell_share``."""
        start = self.done
        token = watcher.set(lambda share: self.advance(start + share * seconds - self.done))
        try:
            yield
            tell_share(1.0)
        finally:
            watcher.reset(token)

    def line(self) -> str:
        share = self.done / self.total if self.total else 0.0
        left = (time.monotonic() - self._began) * (1 - share) / share if share else None
        return progress_line(self.title, share, left)


def tell_share(share: float) -> None:
    if own := watcher.get(None):
        own(share)


@contextmanager
def progress(title: str, seconds: float) -> Iterator[Progress]:
    own = Progress(title, seconds)
    with own.bar, ticking(lambda: own.line() if own.bar.disable else None):
        yield own


@contextmanager
def ticking(line: Callable[[], str | None], first: float | None = None) -> Iterator[None]:
    """Log a line at intervals, even while the work is within one long call. The first may be due sooner."""
    ended = threading.Event()

    def tick() -> None:
        wait = LINE_SECONDS if first is None else first
        while not ended.wait(wait):
            wait = LINE_SECONDS
            if text := line():
                log.info("%s", text)

    thread = threading.Thread(target=tick, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()


def progress_line(title: str, share: float, seconds_left: float | None) -> str:
    if seconds_left is None:
        return f"{title}: just begun"
    minutes = round(seconds_left / 60)
    left = f"about {minutes} min" if minutes < 120 else f"about {minutes / 60:.1f} h"
    return f"{title}: {int(100 * share)}% done, {left if minutes else 'under a minute'} left"
