#!/usr/bin/env bash
# The digit strings of OGI Numbers 1.3, from your licensed copy, on Kajarekar and Hermansky's front end.
# The corpus has no official split: calls go to train, dev and test by their number, unless --lists is given.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

lists= #: a folder with train.txt, test.txt and perhaps dev.txt, which name one file a line
lm=loop
table=$root/conf/tables/ogi_numbers.txt
has_lexicon=true
start "$@"
require_corpus "OGI Numbers is licensed (CSLU: Numbers Version 1.3), and is never downloaded"

if stage 0 "Obtain the corpus"; then
  say "Using $corpus"
fi

if stage 1 "Write and check the manifests"; then
  prepare ogi_numbers --lexicon "$root/conf/digits_lexicon.txt" ${lists:+--lists "$lists"}
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
