#!/usr/bin/env bash
# Usage: download_mini_librispeech.sh speech OPENSLR_URL FOLDER
#        download_mini_librispeech.sh lexicon CMUDICT_URL FOLDER
#        download_mini_librispeech.sh text OPENSLR_URL WORDS LEXICON FOLDER
# No archive is stored. $PYTHON is one that has autolex.
set -euo pipefail
url=$2
folder=${*: -1}

stream() {
  curl --fail --silent --show-error --location --connect-timeout 20 --speed-limit 1 --speed-time 120 "$1"
}

case $1 in
  speech)
    for part in train-clean-5 dev-clean-2; do
      stream "$url/31/$part.tar.gz" | tar -xz --no-same-owner -C "$folder"
    done
    ;;
  lexicon) # without remarks, the numbers of variants, and stress
    stream "$url" | sed -E 's/ #.*//; s/\([0-9]+\) / /; s/([A-Z])[0-2]( |$)/\1\2/g' | LC_ALL=C sort -u >"$folder/lexicon.txt"
    ;;
  text)
    stream "$url/11/librispeech-lm-norm.txt.gz" | gzip -dc |
      "${PYTHON:-python3}" "$(dirname "$0")/sample_sentences.py" --words "$3" --lexicon "$4" "$folder/text.txt"
    ;;
  *) echo "error: $1 is not speech, lexicon or text" >&2 && exit 2 ;;
esac
