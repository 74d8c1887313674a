#!/usr/bin/env bash
# Runs the default recipe, which sets up the environment on first use. See --help.
exec "$(dirname "$0")/egs/prompts/s5/run.sh" "$@"
