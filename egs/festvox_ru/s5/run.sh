#!/usr/bin/env bash
# Debian's festvox-ru: 100 minutes of one Russian speaker with phone times, for --sweeps "splitting units".
# Without --corpus, stage 0 downloads the package.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

default_systems="grapheme_gmm sss_gmm"
start "$@"
default_corpus festvox-ru

if stage 0 "Obtain the corpus"; then
  download "$root/utils/unpack_debian.sh" festvox-ru
fi

if stage 1 "Write and check the manifests"; then
  prepare festvox_ru
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
