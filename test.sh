#!/usr/bin/env bash
# Sets up the environment on first use, and runs the tests. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")"
python=$(utils/setup.sh test)
exec "$python" -m pytest "$@"
