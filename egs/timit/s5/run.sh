#!/usr/bin/env bash
# TIMIT, from your licensed copy: upper or lower case, SPHERE or RIFF. The tasks are
#   sa, si-sx  Goussard and Niesler's: the two SA sentences; SI and SX with a closed vocabulary
#   words, sx  Takahashi et al.'s: isolated words; continuous SX (--lm ngram is their bigram)
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

task=sx #: sa, si-sx, words or sx
lm=
table=$root/conf/tables/timit.txt
has_lexicon=true
parse_options "$@"
if [[ $task == words ]]; then lm=${lm:-word}; else lm=${lm:-loop}; fi
start "$@"
one_of --task "$task" sa si-sx words sx
require_corpus "TIMIT is licensed by the Linguistic Data Consortium (LDC93S1), and is never downloaded"

if stage 0 "Obtain the corpus"; then
  say "Using $corpus"
fi

if stage 1 "Write and check the manifests"; then
  prepare timit --task "$task"
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
