#!/usr/bin/env bash
# Mozilla's Common Voice, in any language. Give the unpacked download with --corpus.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

language= #: the language's folder, such as zh-CN, if the download has several
train_list=train #: train, or validated: all its clips whose speakers and sentences are not in dev or test
max_clips= #: the most clips to train on; dev and test then have at most a fifth as many each
lexicon= #: an expert's lexicon, which allows the systems that need one
letters= #: signs that are letters in the language's spelling
profile= #: an orthography profile, which lists the letters of several characters
default_systems="grapheme_gmm joint_gmm joint_dnn"
no_lexicon="no --lexicon is given"
start "$@"
one_of --train-list "$train_list" train validated
[[ ${max_clips:-1} =~ ^[1-9][0-9]*$ ]] || die "--max-clips: '$max_clips' is not a whole number above 0"
require_corpus "a Common Voice download, unpacked, with its tsv files and clips/"

if stage 0 "Obtain the corpus"; then
  say "Using $corpus"
fi

if stage 1 "Write and check the manifests"; then
  prepare common_voice --language="$language" --train-list="$train_list" ${max_clips:+--max-clips="$max_clips"} \
    ${lexicon:+--lexicon="$lexicon"} --letters="$letters" ${profile:+--profile="$profile"}
fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
