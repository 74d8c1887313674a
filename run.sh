#!/usr/bin/env bash
# Runs the default recipe, which sets up the environment on first use. See --help.
# With --lhotse-recipe NAME --corpus DIR, it runs the custom recipe on that corpus.
recipe=prompts
for argument; do
  if [[ $argument == --lhotse-recipe || $argument == --lhotse-recipe=* ]]; then recipe=custom; fi
done
exec "$(dirname "$0")/egs/$recipe/s5/run.sh" "$@"
