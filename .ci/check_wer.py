"""Usage: check_wer.py WORK_DIR SYSTEM=LIMIT...   Fails if a system's dev WER is above its limit."""

import json
import sys
from pathlib import Path

failed = False
for system, limit in (argument.split("=") for argument in sys.argv[2:]):
    wer = json.loads(Path(sys.argv[1], "exp", system, "decode_dev", "wer.json").read_text())["wer"]
    print(f"{system}: {wer}% dev WER, limit {limit}%")
    failed |= wer > float(limit)
sys.exit(failed)
