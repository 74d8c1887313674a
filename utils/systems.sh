# shellcheck shell=bash
# Which systems there are, and which of them a run trains.
# shellcheck disable=SC2034,SC2154

# Name, stage, what it is built from, and whether it needs an expert lexicon. The order is the table's.
system_table="\
grapheme_gmm 3 -            -
grapheme_dnn 10 grapheme_gmm -
expert_gmm    3 -            expert
expert_dnn   10 expert_gmm   expert
phone_gmm     3 -            expert
phone_dnn    10 phone_gmm    expert
aae_gmm       4 grapheme_gmm -
aae_dnn      10 aae_gmm      -
segment_gmm   5 grapheme_gmm -
sss_gmm       6 grapheme_gmm -
triphone_gmm  7 -            expert
phone5_gmm    8 -            expert
word_gmm      8 grapheme_gmm -
merged_gmm    8 INVENTORY    -
sequence_gmm  8 INVENTORY    -
joint_gmm     9 grapheme_gmm -
joint_dnn    10 joint_gmm    -"

read -ra all_systems <<<"$(awk '{printf "%s ", $1}' <<<"$system_table")"

own_systems=()

# Usage, in the file of --define: define_system NAME SOURCE [expert]
# SOURCE is the system that it is built from, or -. The function train_NAME is to write $exp/NAME, in stage 10.
define_system() {
  [[ ${1:-} =~ ^[a-z][a-z0-9_]*$ && " ${all_systems[*]} all best final steps sweeps " != *" $1 "* ]] ||
    die "$define: a system needs a new name of small letters, digits and _, not '${1:-}'"
  one_of "$define: $1's source" "${2:-}" - "${all_systems[@]}"
  system_table+=$'\n'"$1 10 $2 ${3:--}"
  all_systems+=("$1")
  own_systems+=("$1")
}

# $here is the folder of that file.
read_own_systems() {
  local name
  [[ -n $define ]] || return 0
  [[ -f $define ]] || die "--define: $define is not a file"
  here=$(resolved "$(dirname "$(absolute "$define")")")
  # shellcheck source=/dev/null
  source "$(absolute "$define")"
  ((${#own_systems[@]})) || die "$define: never calls define_system"
  for name in "${own_systems[@]}"; do
    declare -F "train_$name" >/dev/null || die "$define: has no function train_$name"
  done
  [[ $default_systems == all ]] || default_systems+=" ${own_systems[*]}"
}

# Usage: system_field NAME COLUMN
system_field() {
  awk -v name="$1" -v column="$2" '$1 == name {print $column}' <<<"${system_table//INVENTORY/$inventory}"
}

allowed() {
  $has_lexicon || [[ $(system_field "$1" 4) != expert ]]
}

# True if a work folder that is past stage 3 has no expert_gmm, like those of releases without it. "all" then does without.
predates() {
  [[ $1 == expert_* && ! -e $exp/expert_gmm/model.json ]] && ((stage > 3))
}

# Sets $wanted from --systems or the recipe's default, with all that those are built from.
choose_systems() {
  local name names
  if $has_lexicon; then inventory=${inventory:-phone5_gmm}; else inventory=${inventory:-grapheme_gmm}; fi
  one_of --inventory "$inventory" phone5_gmm phone_gmm grapheme_gmm aae_gmm segment_gmm sss_gmm
  read -ra names <<<"${systems:-$default_systems}"
  ((${#names[@]})) || die "--systems names no system"
  if [[ ${names[*]} == all ]]; then
    names=()
    for name in "${all_systems[@]}"; do
      if allowed "$name" && ! predates "$name"; then names+=("$name"); fi
    done
  fi
  for name in "${names[@]}"; do
    one_of --systems "$name" "${all_systems[@]}"
    while [[ $name != - ]]; do
      allowed "$name" || die "$name needs an expert lexicon, and $no_lexicon"
      wanted+=" $name "
      name=$(system_field "$name" 3)
    done
  done
}

want() {
  [[ $wanted == *" $1 "* ]]
}

want_network() {
  want grapheme_dnn || want expert_dnn || want joint_dnn
}

want_lexicon() {
  local name
  for name in $wanted; do [[ $(system_field "$name" 4) == expert ]] && return; done
  return 1
}

# Finds the faults of the lexicon, the phonetic table and the references before anything is trained.
check_phonetics() {
  want triphone_gmm || return 0
  need "$data/fingerprint" 2
  need "$expert_lexicon" 1
  step_name=check_phonetics experiment seed_monophones --check-only --references="$references" \
    ${with_table:+"$with_table"} "$data" "$expert_lexicon" -
}

need_system() {
  need "$exp/$1/model.json" "$(system_field "$1" 2)"
}

# Usage: need_wanted [FILE STAGE]. Sets $models to the wanted systems, whose folders must have the file.
need_wanted() {
  local name
  models=()
  need "$data/fingerprint" 2
  for name in "${all_systems[@]}"; do
    want "$name" || continue
    need_system "$name"
    (($# == 0)) || need "$exp/$name/$1" "$2"
    models+=("$name")
  done
}

# Usage: if system NAME; then ...
# True if the system is wanted. It checks that what the system is built from is there, and sets $dir for its parts.
system() {
  local source
  want "$1" || return 1
  source=$(system_field "$1" 3)
  need "$data/fingerprint" 2
  [[ $source == - ]] || need_system "$source"
  [[ $(system_field "$1" 4) != expert ]] || need "$expert_lexicon" 1
  dir=$exp/steps/$1
  say "$1"
  begin "$1"
}
