#!/usr/bin/env bash
# CMU's AN4: spelled names, numbers and commands. 948 training and 130 test utterances, a word loop.
# Without --corpus, stage 0 downloads it.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

lm=loop
table=$root/conf/tables/an4.txt
has_lexicon=true
start "$@"
default_corpus an4

if stage 0 "Obtain the corpus"; then
  download git clone --depth 1 https://github.com/cmusphinx/an4.git
fi

if stage 1 "Write and check the manifests"; then
  prepare an4
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
