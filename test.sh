#!/usr/bin/env bash
# Usage: test.sh [--k2] [PYTEST_ARGUMENT...]
# Sets up the environment on first use, and runs the tests. With --k2, it runs them in the environment
# that has k2, where a test of that engine may not be skipped.
set -euo pipefail
cd "$(dirname "$0")"
if [[ ${1:-} == --k2 ]]; then
  python=$(utils/setup.sh --k2 test)
  exec "$python" -m pytest --require-k2 "${@:2}"
fi
python=$(utils/setup.sh test pretrained)
exec "$python" -m pytest "$@"
