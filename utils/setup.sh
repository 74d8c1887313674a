#!/usr/bin/env bash
# Usage: setup.sh [--k2] [EXTRA...]
# Prints the path of a Python that has autolex's dependencies and the named extras of pyproject.toml.
# The environment is made on first use. With --k2 it is a second one, since k2 dictates the torch version.
# Set AUTOLEX_PYTHON to use an environment of your own instead.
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

[[ -f $root/pyproject.toml ]] ||
  fail "this recipe belongs to an installed autolex: use 'autolex train', or set AUTOLEX_PYTHON to the Python that has it"

venv=$root/.venv
if [[ ${1:-} == --k2 ]]; then
  venv=$root/.venv-k2
  shift
fi
cd "$root"
log=$venv/setup.log
stamp="$(cat pyproject.toml utils/constraints.txt utils/k2_pinned.txt | cksum) $root"

pip() {
  "$venv/bin/python" -m pip "$@"
}

# Usage: create PYTHON_CONDITION. Makes the environment anew, with the first Python that meets the condition.
create() {
  local python
  for python in python3 python3.13 python3.12 python3.11 python3.10; do
    if "$python" -c "import sys; sys.exit(not ($1))" 2>/dev/null; then
      rm -rf "${venv:?}"/{bin,lib,lib64,installed*}
      "$python" -m venv "$venv"
      return
    fi
  done
  echo "no Python with $1"
  return 1
}

plain() {
  create 'sys.version_info >= (3, 10)' && cp utils/constraints.txt "$venv/constraints.txt"
}

current_k2() {
  local cuda index=cpu found wheel torch flavour
  cuda=$(nvidia-smi 2>/dev/null | sed -n 's/.*CUDA \(UMD \)\{0,1\}Version *: *\([0-9][0-9.]*\).*/\2/p')
  if [[ -n $cuda ]]; then index=cuda; fi
  create 'sys.version_info >= (3, 10)' &&
    found=$("$venv/bin/python" utils/find_k2_wheel.py "https://k2-fsa.github.io/k2/$index.html" "$cuda") &&
    read -r wheel torch flavour <<<"$found" &&
    pip install --index-url "https://download.pytorch.org/whl/$flavour" "torch==$torch" &&
    pip install "$wheel" &&
    "$venv/bin/python" -c 'import k2' &&
    echo "torch==$torch" >"$venv/constraints.txt"
}

pinned_k2() {
  create 'sys.version_info[:2] == (3, 11)' &&
    pip install pip==24.0 && # newer ones reject the name of k2's wheel
    pip install --no-deps --requirement utils/k2_pinned.txt &&
    pip install torch==1.13.1 'numpy<2' graphviz &&
    "$venv/bin/python" -c 'import k2' &&
    printf 'torch==1.13.1\nnumpy<2\n' >"$venv/constraints.txt"
}

mkdir -p "$venv"
if [[ $(cat "$venv/installed" 2>/dev/null) != "$stamp" ]]; then
  echo "Setting up $venv. This takes a few minutes, once." >&2
  if [[ $venv == *-k2 ]]; then
    { current_k2 || pinned_k2; } >"$log" 2>&1 ||
      fail "k2 could not be installed. Its wheel index has no build for this machine or cannot be reached, and the" \
        "fallback needs Python 3.11 on x86-64 Linux. Follow https://k2-fsa.github.io/k2/installation/ and set" \
        "AUTOLEX_PYTHON to that Python, or use --engine native (log: $log)"
  else
    plain >"$log" 2>&1 || fail "autolex needs Python 3.10 or newer with venv; on Debian, install python3-venv (log: $log)"
  fi
fi
for extra in "" "$@"; do
  done_file=$venv/installed${extra:+-$extra}
  [[ $(cat "$done_file" 2>/dev/null) == "$stamp" ]] && continue
  pip install --constraint "$venv/constraints.txt" --editable ".${extra:+[$extra]}" >>"$log" 2>&1 ||
    fail "pip could not install the dependencies (log: $log)"
  echo "$stamp" >"$done_file"
done
echo "$venv/bin/python"
