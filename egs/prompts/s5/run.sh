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

if [[ $paper == netsch && -z $references ]] && ((stop_stage > 3)) && ! $help; then # the other four languages give the seeds
  for other in en es fr it ru; do
    [[ $other != "$language" ]] || continue
    references+=${references:+:}$work_dir/references/$other/exp/phone_gmm
    if stage 3 "Train the reference monophones of $other"; then
      announce
      "$0" --paper netsch --language "$other" --work-dir "$work_dir/references/$other" --stop-stage 3 \
        --seed "$seed" --engine "$engine" --features "$features" ${nj:+--nj "$nj"} ${conf:+--conf "$conf"}
    fi
  done
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
