"""Take the work folder for a recipe, through the open file that it passes as standard input.

The lock belongs to the open file, so it lasts until the recipe and its steps have ended, however they end.
"""

import fcntl
import sys
import time

_TRIES = 20  # a tenth of a second apart: a run that has just been killed takes a moment to let go


def main() -> int:
    for _ in range(_TRIES):
        try:
            fcntl.flock(sys.stdin, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(0.1)
        except OSError:  # a file system without locks
            return 0
        else:
            return 0
    return 1


if __name__ == "__main__":
    sys.exit(main())
