#!/usr/bin/env bash
# Your own corpus: <corpus>/train/<speaker>/x.wav with x.txt beside it.
# dev/ and test/ have the same layout. Where one is missing, it is held out of training.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

lexicon= #: an expert's lexicon, which allows the systems that need one
default_systems="grapheme_gmm joint_gmm joint_dnn"
no_lexicon="no --lexicon is given"
start "$@"
require_corpus "the folder that holds train/<speaker>/x.wav and x.txt"

if stage 0 "Obtain the corpus"; then
  say "Using $corpus"
fi

if stage 1 "Write and check the manifests"; then
  prepare custom ${lexicon:+--lexicon "$lexicon"}
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
