#!/usr/bin/env bash
# Asterisk's recorded prompts: about 25 minutes of one speaker (CC BY-SA 3.0).
# Without --corpus, stage 0 downloads them.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

language=en #: en, es, fr, it or ru
default_systems="grapheme_gmm aae_gmm aae_dnn"
start "$@"
one_of --language "$language" en es fr it ru
default_corpus "prompts-$language"

if stage 0 "Obtain the corpus"; then
  download "$root/local/download_prompts.sh" "$language"
fi

if stage 1 "Write and check the manifests"; then
  prepare prompts --language "$language"
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
