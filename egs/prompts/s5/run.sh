#!/usr/bin/env bash
# Asterisk's recorded prompts: about 25 minutes of one speaker (CC BY-SA 3.0).
# Without --corpus, stage 0 downloads them. The phone systems use a machine-made lexicon from espeak-ng.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

language=en #: en, es, fr, it or ru
default_systems="grapheme_gmm aae_gmm aae_dnn joint_gmm joint_dnn"
no_lexicon="espeak-ng, which makes one for this corpus, is not installed"
if type espeak-ng &>/dev/null; then has_lexicon=true; fi
start "$@"
one_of --language "$language" en es fr it ru
default_corpus "prompts-$language"

if stage 0 "Obtain the corpus"; then
  download "$root/local/download_prompts.sh" "$language"
fi

if stage 1 "Write and check the manifests"; then
  options=(--language "$language")
  if want_lexicon; then options+=(--espeak); fi
  prepare prompts "${options[@]}"
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
