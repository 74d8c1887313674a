#!/usr/bin/env bash
# Mini LibriSpeech: five hours of read English (CC BY 4.0), with CMUdict as the expert's lexicon.
# Stage 0 downloads whichever of the speech, the lexicon and the extra text is not given.
# With --corpus DIR, the files DIR.dict and DIR.txt count as given, if they are there.
set -euo pipefail
# shellcheck source=utils/recipe.sh
source "$(dirname "$0")/../../../utils/recipe.sh"

lexicon= #: an expert's lexicon, in place of CMUdict
text_words=5000000 #: how many words of extra text to download; 0 for no extra text
openslr_url=https://www.openslr.org/resources #: or a mirror's
cmudict_url=https://raw.githubusercontent.com/cmusphinx/cmudict/master/cmudict.dict #: or a mirror's
default_systems="grapheme_gmm expert_gmm joint_gmm grapheme_dnn expert_dnn joint_dnn"
vocabulary=closed
letters="'"
has_lexicon=true
start "$@"
[[ $text_words =~ ^(0|[1-9][0-9]{0,9})$ ]] || die "--text-words: '$text_words' is not a whole number"
default_corpus mini_librispeech

cmudict=$work_dir/download/cmudict/lexicon.txt
sample=$work_dir/download/text-$text_words/text.txt
if [[ -z $lexicon ]]; then
  if [[ -f $corpus.dict ]]; then lexicon=$corpus.dict; else lexicon=$cmudict; fi
fi
if [[ -z $extra_text && $lm == ngram ]] && ((text_words > 0)); then
  if [[ -f $corpus.txt ]]; then extra_text=$corpus.txt; else extra_text=$sample; fi
fi

# Usage: fetch PART URL ... FOLDER. Its output goes to a log, so it tells the user on file descriptor 3.
fetch() {
  say "Downloading the $1 from $2" 2>&3
  PYTHON=$python "$root/local/download_mini_librispeech.sh" "$@"
}

if stage 0 "Obtain the corpus, the lexicon and the text"; then
  download fetch speech "$openslr_url" 3>&2
  if [[ $lexicon == "$cmudict" ]]; then
    download_to "${cmudict%/*}" "CMUdict could not be downloaded; give a lexicon with --lexicon FILE" \
      fetch lexicon "$cmudict_url" 3>&2
  fi
  if [[ $extra_text == "$sample" ]]; then
    download_to "${sample%/*}" "the text could not be downloaded; give your own with --extra-text FILE" \
      fetch text "$openslr_url" "$text_words" "$lexicon" 3>&2
  fi
fi

if stage 1 "Write and check the manifests"; then
  need "$lexicon" 0
  prepare mini_librispeech --lexicon="$lexicon"
fi

if ! $help && [[ -n $extra_text ]] && ((stop_stage > 2)); then need "$extra_text" 0; fi

# shellcheck source=utils/stages.sh
source "$root/utils/stages.sh"
