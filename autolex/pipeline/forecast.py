"""How far a recipe's run has come, and about how long is left.

The recipe writes a file. Its first line has the parts that the run has, and each further line a part and the second at
which it began. What the finished parts took says how fast this machine is on this corpus.
"""

import time
from collections.abc import Sequence
from pathlib import Path

from autolex.base.progress import LINE_SECONDS, progress_line

# What a part costs beside the others, by the end of its name: about its CPU seconds for an hour of speech.
_COSTS = {"manifests": 8, "features": 25, "_gmm": 95, "_dnn": 200, "layers": 450, "extra_audio": 400, "decode": 85}
_USUAL_COST = 100
_IDLE = 0.02  # of its cost in seconds, below which a part was up to date
_NEARLY = 0.9  # of a part, that counts as done however long it takes


def forecast(plan: Sequence[str], begun: Sequence[tuple[str, float]], now: float) -> tuple[float, float | None]:
    """The share that is done, and the seconds left if any part has shown the pace."""
    *earlier, (current, start) = begun
    taken = [(_cost(name), end - began) for (name, began), (_, end) in zip(earlier, begun[1:], strict=True)]
    worked = [(cost, seconds) for cost, seconds in taken if seconds > _IDLE * cost]
    ahead = list(plan)
    for name in (name for name, _ in begun if name in ahead):
        ahead.remove(name)
    if sum(cost for cost, _ in worked) <= _COSTS["manifests"]:  # whose time follows the files' format, not the speech
        return 0.0, None
    spent = sum(seconds for _, seconds in worked)
    pace = spent / sum(cost for cost, _ in worked)
    of_current = max(pace * _cost(current) - (now - start), (1 - _NEARLY) * (now - start))
    left = of_current + pace * sum(map(_cost, ahead))
    return 1 - left / (left + spent + now - start), left


def _cost(name: str) -> int:
    return next((cost for ending, cost in _COSTS.items() if name.endswith(ending)), _USUAL_COST)


def forecast_line(path: Path) -> str | None:
    """It runs beside a step, so it reads the file without that counting as the step's input."""
    try:
        plan, *rows = map(str.split, path.read_text("utf-8").splitlines())
        share, left = forecast(plan, [(name, float(began)) for name, began in rows], time.time())
        path.touch()
    except (OSError, ValueError):
        return None
    return progress_line("the run", share, left)


def seconds_to_next_line(path: Path) -> float:
    """The file's time is that of the last line, so that a run of short steps gets lines too."""
    return max(1.0, LINE_SECONDS - (time.time() - path.stat().st_mtime)) if path.exists() else LINE_SECONDS
