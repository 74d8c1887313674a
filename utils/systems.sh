# shellcheck shell=bash
# Which systems there are, and which of them a run trains.
# shellcheck disable=SC2154

# Name, stage, what it is built from, and whether it needs an expert lexicon. The order is the table's.
system_table="\
grapheme_gmm 3 -            -
grapheme_dnn 6 grapheme_gmm -
phone_gmm    3 -            expert
phone_dnn    6 phone_gmm    expert
aae_gmm      4 grapheme_gmm -
aae_dnn      6 aae_gmm      -
segment_gmm  5 grapheme_gmm -"

read -ra all_systems <<<"$(awk '{printf "%s ", $1}' <<<"$system_table")"

# Usage: system_field NAME COLUMN
system_field() {
  awk -v name="$1" -v column="$2" '$1 == name {print $column}' <<<"$system_table"
}

# Sets $wanted from --systems or the recipe's default, with all that those are built from.
choose_systems() {
  local name names
  read -ra names <<<"${systems:-$default_systems}"
  ((${#names[@]})) || die "--systems names no system"
  wanted=" "
  if [[ ${names[*]} == all ]]; then
    for name in "${all_systems[@]}"; do
      if $has_lexicon || [[ $(system_field "$name" 4) != expert ]]; then wanted+="$name "; fi
    done
    return
  fi
  for name in "${names[@]}"; do
    one_of --systems "$name" "${all_systems[@]}"
    $has_lexicon || [[ $(system_field "$name" 4) != expert ]] || die "$name needs an expert lexicon, and this corpus has none"
    while [[ $name != - ]]; do
      wanted+="$name "
      name=$(system_field "$name" 3)
    done
  done
}

want() {
  [[ $wanted == *" $1 "* ]]
}

need_system() {
  need "$exp/$1/model.json" "$(system_field "$1" 2)"
}

# Usage: train SYSTEM STEP ARGUMENT...
# If the system is wanted, runs the step with the data folder before the arguments and the model's after.
train() {
  local system=$1 script=$2 source
  shift 2
  want "$system" || return 0
  source=$(system_field "$system" 3)
  need "$data/fingerprint" 2
  [[ $source == - ]] || need_system "$source"
  say "$system"
  log_name=$system experiment "$script" "$@" "$exp/$system"
}
