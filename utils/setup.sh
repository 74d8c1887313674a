#!/usr/bin/env bash
# Usage: setup.sh [EXTRA...]
# Prints the path of a Python that has autolex's dependencies and the named extras of pyproject.toml.
# The environment is made on first use. Set AUTOLEX_PYTHON to use one of your own instead.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

fail() {
  echo "error: $*" >&2
  exit 1
}

if [[ -n ${AUTOLEX_PYTHON:-} ]]; then
  command -v "$AUTOLEX_PYTHON" || fail "AUTOLEX_PYTHON: $AUTOLEX_PYTHON is not a program"
  exit
fi

venv=$root/.venv
log=$venv/setup.log
stamp=$(cat "$root/pyproject.toml" "$root/utils/constraints.txt" | cksum)

create() {
  local python
  for python in python3 python3.13 python3.12 python3.11 python3.10; do
    if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null; then
      "$python" -m venv "$venv" >>"$log" 2>&1 || fail "$python -m venv failed; on Debian, install python3-venv (log: $log)"
      return
    fi
  done
  fail "autolex needs Python 3.10 or newer, and none was found"
}

mkdir -p "$venv"
for extra in "" "$@"; do
  done_file=$venv/installed${extra:+-$extra}
  [[ $(cat "$done_file" 2>/dev/null) == "$stamp $root" ]] && continue
  echo "Installing ${extra:-the} dependencies into $venv. This takes a few minutes, once." >&2
  "$venv/bin/python" -m pip --version >/dev/null 2>&1 || create
  (cd "$root" && "$venv/bin/python" -m pip install --constraint utils/constraints.txt --editable ".${extra:+[$extra]}") \
    >>"$log" 2>&1 || fail "pip could not install the dependencies (log: $log)"
  echo "$stamp $root" >"$done_file"
done
echo "$venv/bin/python"
