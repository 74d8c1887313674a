#!/usr/bin/env bash
# Usage: kaldi_ladder.sh PREFIX SCRIPTS FOLDER train|evaluate RUNG
# Kaldi's side of kaldi.py, in a folder that kaldi_inputs.py has filled. The sizes are those of Kaldi's own AN4 recipe.
#   train     from the audio up to the rung: mono, deltas, lda_mllt or sat
#   evaluate  from that rung's model to its WER. The LM weight and the word penalty are picked on the test set
set -euo pipefail
prefix=$1
scripts=$2
cd "$3"
export PATH=$PWD/utils:$prefix/bin:$PATH LC_ALL=C OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1
sizes=(1800 9000) # leaves and Gaussians

# Kaldi's steps end with reports on their alignments and lattices. No WER needs those, so they are not to be timed.
link_scripts() {
  local name
  ln -s "$scripts/utils" utils
  mkdir -p steps/diagnostic
  for name in "$scripts"/steps/*; do
    [[ $name == */diagnostic ]] || ln -s "$name" steps/
  done
  for name in analyze_alignments analyze_lats; do ln -s "$(type -P true)" "steps/diagnostic/$name.sh"; done
  : >path.sh
}

prepare() {
  local name
  link_scripts
  for name in train test; do
    utils/utt2spk_to_spk2utt.pl "data/$name/utt2spk" >"data/$name/spk2utt"
    steps/make_mfcc.sh --nj 1 "data/$name"
    steps/compute_cmvn_stats.sh "data/$name"
  done
  utils/prepare_lang.sh data/dict '<unk>' data/lang_tmp data/lang
  cp -R data/lang data/lang_test
  arpa2fst --disambig-symbol='#0' --read-symbol-table=data/lang/words.txt data/lm.arpa data/lang_test/G.fst
}

train() {
  local rung below=mono
  prepare
  steps/train_mono.sh --nj 1 data/train data/lang exp/mono
  for rung in deltas lda_mllt sat; do
    [[ $below != "$1" ]] || break
    steps/align_si.sh --nj 1 --use-graphs true data/train data/lang "exp/$below" "exp/${below}_ali"
    "steps/train_$rung.sh" "${sizes[@]}" data/train data/lang "exp/${below}_ali" "exp/$rung"
    below=$rung
  done
}

evaluate() {
  local decoder=decode
  if [[ $1 == sat ]]; then decoder=decode_fmllr; fi
  utils/mkgraph.sh data/lang_test "exp/$1" "exp/$1/graph"
  "steps/$decoder.sh" --nj 1 --skip-scoring true "exp/$1/graph" data/test "exp/$1/decode"
  steps/score_kaldi.sh --stats false data/test "exp/$1/graph" "exp/$1/decode"
}

case $4 in
  train | evaluate) "$4" "$5" ;;
  *) echo "error: $4 is neither train nor evaluate" >&2 && exit 2 ;;
esac
