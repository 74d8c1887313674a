#!/usr/bin/env bash
# Your own corpus: audio with .txt, .lab, .TextGrid, .eaf or subtitles beside it, a CSV or TSV list, a Kaldi
# data folder, Lhotse manifests, or a corpus that Lhotse has a recipe for.
# It may have train/, dev/ and test/ folders. A set that is missing is held out of training.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

lexicon= #: an expert's lexicon, which allows the systems that need one
encoding= #: of the text files that are not Unicode, such as cp1252
tier= #: the TextGrid or ELAN tiers to read, with commas between; * matches anything
letters= #: signs that are letters in the corpus's spelling
keep_case= #: takes no value: capitals are other letters than small ones
profile= #: an orthography profile, which lists the letters of several characters
lhotse_recipe= #: read the corpus with this recipe of Lhotse's
allow_commands= #: takes no value: run the commands in a wav.scp or a manifest
default_systems="grapheme_gmm joint_gmm joint_dnn"
no_lexicon="no --lexicon is given"
remembered="encoding tier letters keep_case profile lhotse_recipe"
arguments=()
for argument; do
  if [[ $argument == --allow-commands || $argument == --keep-case ]]; then argument+="=yes"; fi
  arguments+=("$argument")
done
start ${arguments[@]+"${arguments[@]}"}
[[ ${allow_commands:-yes} == yes ]] || die "--allow-commands takes no value"
[[ ${keep_case:-yes} == yes ]] || die "--keep-case takes no value"
[[ -z $profile ]] || profile=$(absolute "$profile")
require_corpus "the recordings and their transcripts, such as <speaker>/x.wav with x.txt"

if stage 0 "Obtain the corpus"; then
  say "Using $corpus"
fi

if stage 1 "Write and check the manifests"; then
  prepare custom ${lexicon:+--lexicon="$lexicon"} --encoding="$encoding" --tier="$tier" --letters="$letters" \
    --lhotse-recipe="$lhotse_recipe" ${allow_commands:+--allow-commands} ${keep_case:+--keep-case} \
    ${profile:+--profile="$profile"} \
    --engine native ${nj:+--nj="$nj"} ${settings[@]+"${settings[@]}"}
  remember_options
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
