# shellcheck shell=bash disable=SC2154
# For --define: a system in which a doubled letter is one unit, and which is otherwise trained as grapheme_gmm is.
define_system single_gmm -

train_single_gmm() {
  step "$here/single_letters.py" "$data" "$dir/mono"
  step train_triphones           "$data" "$dir/mono" "$dir/tri"
  step train_sat                 "$data" "$dir/tri" "$dir/sat"
  step tie_states                "$data" "$dir/sat" "$exp/single_gmm"
}
