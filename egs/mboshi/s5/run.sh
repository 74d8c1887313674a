#!/usr/bin/env bash
# Mboshi, a Bantu language with no pronunciation dictionary: 4.4 hours from three speakers.
# Without --corpus, stage 0 clones it.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

default_systems="grapheme_gmm joint_gmm joint_dnn"
start "$@"
default_corpus mboshi

if stage 0 "Obtain the corpus"; then
  download git clone --depth 1 https://github.com/besacier/mboshi-french-parallel-corpus.git
fi

if stage 1 "Write and check the manifests"; then
  prepare mboshi
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
