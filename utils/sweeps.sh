# shellcheck shell=bash
# The papers' experiments that are not rows of the WER table. Each writes to exp/sweeps.
# shellcheck disable=SC2034,SC2154

sweep_aae() {
  need_system grapheme_gmm
  step align_words "$data" "$graphemes" "$words"
  experiment sweep_aae "$data" "$words" "$exp/sweeps"
}

# Usage: score_sweep NAME SYSTEM...
# Decodes systems below exp/, and writes their table to exp/sweeps/NAME.md.
score_sweep() {
  decode "${@:2}"
  step_name=score_$1 run_script --always steps/score.py --out "$exp/sweeps/$1.md" "$work_dir" "${@:2}"
}

sweep_segments() {
  local phones="" names=(sweeps/best_clusters)
  need_system grapheme_gmm
  if [[ -d $exp/phone_gmm ]]; then phones=$exp/phone_gmm; fi
  step align_words "$data" "$graphemes" "$words"
  experiment sweep_segments ${phones:+--phones="$phones"} "$data" "$words" "$exp/sweeps"
  if [[ -d $exp/sweeps/best_phones ]]; then names=(sweeps/best_phones "${names[@]}"); fi
  score_sweep segments_test "${names[@]}"
}

sweep_entropy() {
  need_system "$inventory"
  experiment sweep_entropy "$data" "$exp/$inventory" "$exp/sweeps"
}

# Triphones seeded from --references against a flat start, with 2, 5 and all minutes of training speech.
sweep_seeding() {
  local minutes start from part dir names=()
  [[ -n $references ]] || die "--sweeps seeding needs --references"
  need "$expert_lexicon" 1
  for minutes in 2 5 all; do
    for start in flat seeded; do
      names+=("sweeps/${start}_$minutes")
      if [[ $start == seeded ]]; then from=$references; else from=; fi
      part=--minutes=${minutes/all/inf}
      dir=$exp/steps/${start}_$minutes
      step seed_monophones "$data" "$part" --references="$from" ${with_table:+"$with_table"} "$expert_lexicon" "$dir/mono"
      step tie_by_table "$data" "$part" "$dir/mono" "$dir/tri"
      step train_sat "$data" "$part" "$dir/tri" "$exp/sweeps/${start}_$minutes"
    done
  done
  score_sweep seeding "${names[@]}"
}

sweep_splitting() {
  local phones=
  need "$data/fingerprint" 2
  if [[ -d $exp/expert_gmm ]]; then phones=$exp/expert_gmm; fi
  experiment sweep_splitting ${phones:+--phones="$phones"} "$data" "$exp/sweeps"
}

# Measures the units of the wanted systems that are trained, and the labellers of the splitting sweep.
sweep_units() {
  local name folder folders=()
  for name in "${all_systems[@]}"; do
    if want "$name" && [[ -d $exp/$name ]]; then folders+=("$exp/$name"); fi
  done
  for folder in "$exp"/sweeps/labeller*; do
    if [[ -d $folder ]]; then folders+=("$folder"); fi
  done
  ((${#folders[@]})) || need_wanted
  experiment measure_units "$data" "$exp/sweeps" "${folders[@]}"
}

read -ra all_sweeps <<<"$(declare -F | sed -n 's/.* sweep_//p' | tr '\n' ' ')"
