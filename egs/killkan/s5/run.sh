#!/usr/bin/env bash
# Killkan: 3.9 hours of radio plays in Kichwa, as MP4 files with ELAN transcripts (CC BY 4.0).
# Without --corpus, stage 0 clones it.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

default_systems="grapheme_gmm joint_gmm joint_dnn"
start "$@"
default_corpus killkan

if stage 0 "Obtain the corpus"; then
  download git clone --depth 1 https://github.com/ctaguchi/killkan.git
fi

if stage 1 "Write and check the manifests"; then
  prepare killkan
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
