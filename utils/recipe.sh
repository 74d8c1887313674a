# shellcheck shell=bash
# Plumbing for a recipe. It sources this file, sets its defaults, and calls: start "$@"
# shellcheck disable=SC2034

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
recipe=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=utils/options.sh
source "$root/utils/options.sh"
# shellcheck source=utils/steps.sh
source "$root/utils/steps.sh"
# shellcheck source=utils/systems.sh
source "$root/utils/systems.sh"
# shellcheck source=utils/sweeps.sh
source "$root/utils/sweeps.sh"
# shellcheck source=utils/seeds.sh
source "$root/utils/seeds.sh"
# shellcheck source=utils/papers.sh
source "$root/utils/papers.sh"

help=false
default_systems=all
has_lexicon=false
no_lexicon="this corpus has none"
wanted=
remembered= # the names of the options that a work folder keeps
settings=()

title=

# A stage's title waits for the stage's first message or step, so that a stage with nothing to do prints none.
announce() {
  [[ -z $title ]] || echo "$(date +%T) $title" >&2
  title=
}

say() {
  announce
  echo "$(date +%T) $*" >&2
}

absolute() {
  if [[ $1 == /* ]]; then echo "$1"; else echo "$PWD/$1"; fi
}

# The real path of a folder that need not exist yet.
resolved() {
  if [[ -d $1 ]]; then (cd "$1" && pwd -P); else echo "$(resolved "$(dirname "$1")")/$(basename "$1")"; fi
}

# Gives the options in $remembered the values that they had in stage 1, unless they are given or the corpus is another.
# A corpus that has gone from its place is taken to be this one, moved.
recall_options() {
  local line name folder=$work_dir
  [[ -f $data/reader_options.txt ]] || return 0
  while IFS= read -r line; do
    name=${line%%=*}
    if [[ $name == corpus && -n $corpus && -e ${line#*=} && ${line#*=} != "$(resolved "$(absolute "$corpus")")" ]]; then return 0; fi
    if [[ " $remembered " == *" $name "* ]]; then printf -v "$name" %s "${line#*=}"; fi
  done <"$data/reader_options.txt"
  parse_options "$@"
  work_dir=$folder
}

remember_options() {
  local name
  for name in corpus $remembered; do printf '%s=%s\n' "$name" "${!name}"; done >"$data/reader_options.txt"
}

start() {
  local name
  given_options=("$@")
  parse_options "$@"
  if [[ -n $paper ]]; then
    paper_defaults
    parse_options "$@" # what the user gives still holds
  fi
  work_dir=$(absolute "${work_dir:-$recipe${paper:+/papers/$paper}${pretrained:+/pretrained}}")
  data=$work_dir/data
  recall_options "$@"
  exp=$work_dir/exp
  layers=${AUTOLEX_LAYERS:-$exp/steps/layers}
  expert_lexicon=$data/expert/lexiconp.txt
  choose_seeds
  read_own_systems
  if $help; then
    print_options
    printf '\nSystems: all, %s\nDefault: %s\nSweeps: %s\n\nStages:\n' "${all_systems[*]}" "$default_systems" "${all_sweeps[*]}"
    return
  fi
  one_of --adapt "$adapt" fmllr none mllr
  one_of --vocabulary "$vocabulary" auto closed open
  [[ $vocabulary != open || $lm == ngram ]] || die "--vocabulary open needs --lm ngram, not $lm"
  [[ -z $cluster ]] || one_of --cluster "$cluster" slurm sge
  [[ -z $cluster || -z $scheduler ]] || die "--cluster starts a scheduler, so it cannot go with --scheduler"
  one_of --device "$device" auto cpu
  if [[ $device == cpu ]]; then export CUDA_VISIBLE_DEVICES=; fi
  one_of --engine "$engine" auto native k2
  [[ -z $features ]] || one_of --features "$features" mfcc_pitch mfcc bark torchaudio
  read -ra sweep_names <<<"$sweeps"
  for name in ${sweep_names[@]+"${sweep_names[@]}"}; do one_of --sweeps "$name" "${all_sweeps[@]}"; done
  [[ $lm == loop || $lm == word || $lm == ngram || -f $lm ]] || die "--lm: $lm is not loop, ngram, word or an existing ARPA file"
  [[ -z $extra_text || -f $extra_text ]] || die "--extra-text: $extra_text is not a file"
  [[ -z $extra_audio || -d $extra_audio ]] || die "--extra-audio: $extra_audio is not a folder"
  [[ -z $final_model ]] || one_of --final-model "$final_model" best "${all_systems[@]}"
  [[ -z $corrections || -f $corrections ]] || die "--corrections: $corrections is not a file"
  [[ -z $table || -f $table ]] || die "--table: $table is not a file"
  [[ -z $conf || -d $conf ]] || die "--conf: $conf is not a folder"
  [[ -z $corpus || -e $corpus ]] || die "--corpus: $corpus does not exist"
  if [[ -n ${lexicon:-} ]]; then
    [[ -f $lexicon ]] || die "--lexicon: $lexicon is not a file"
    has_lexicon=true
  fi
  if [[ -n $corpus ]]; then
    corpus=$(resolved "$(absolute "$corpus")")
    [[ $(resolved "$work_dir")/ != "$corpus"/* ]] || die "--work-dir $work_dir is inside the corpus, which is never written to"
    [[ $corpus/ != "$(resolved "$data")"/* ]] || die "--corpus $corpus is inside $data, which stage 1 replaces"
  fi
  if ((stage > 1)) && [[ -f $expert_lexicon ]]; then has_lexicon=true; fi
  choose_systems
  if [[ -n $extra_audio ]]; then
    extra_audio=$(resolved "$(absolute "$extra_audio")")
    want_network || die "--extra-audio needs grapheme_dnn, expert_dnn or joint_dnn among the systems"
  fi
  if [[ -n $corrections ]]; then
    corrections=$(absolute "$corrections")
    want joint_gmm || die "--corrections needs joint_gmm or joint_dnn among the systems"
    [[ $(resolved "$corrections") != "$(resolved "$exp")"/* ]] || die "--corrections: training replaces $exp; keep your file elsewhere"
  fi
  if [[ -n $unit_names ]]; then
    [[ -f $unit_names ]] || die "--unit-names: $unit_names is not a file"
    [[ -n $corrections ]] || die "--unit-names is for reading --corrections; autolex export takes it too"
    unit_names=$(absolute "$unit_names")
  fi
  [[ ${final_model:-best} == best ]] || want "$final_model" || die "--final-model: $final_model is not among the systems"
  if [[ -d $recipe/conf ]]; then settings+=(--conf="$recipe/conf"); fi
  if [[ -n $paper ]]; then settings+=(--conf="$paper_conf"); fi
  if [[ -n $conf ]]; then settings+=(--conf="$(absolute "$conf")"); fi
}

# Usage: if stage NUMBER TITLE; then ...
stage() {
  if $help; then
    printf '  %2d  %s\n' "$1" "$2"
    return 1
  fi
  title="Stage $1: $2"
  in_run "$1"
}

# Usage: in_run STAGE
in_run() {
  (($1 >= stage && $1 <= stop_stage))
}

# Usage: need FILE STAGE_THAT_WRITES_IT
need() {
  local first=$2
  [[ -e $1 ]] && return
  if ((first > 2)) && [[ ! -e $data/fingerprint ]]; then first=2; fi
  if ((first == 2)) && [[ ! -e $data/corpus.json ]]; then first=1; fi
  if ((first == 1)) && [[ ! -e $corpus ]]; then first=0; fi
  die "$1 is missing: run from stage $first (--stage $first)"
}

# Usage: default_corpus NAME. Without --corpus, stage 0 downloads to download/NAME.
default_corpus() {
  [[ -n $corpus ]] || corpus=$work_dir/download/$1
}

# Usage: download_to FOLDER FAILURE COMMAND...
# Unless the folder is there, calls the command with an empty folder to fill as its last argument.
download_to() {
  local log=$work_dir/log/download.log partial=$1.partial
  [[ -d $1 ]] && return
  announce
  claim
  rm -rf "$partial"
  mkdir -p "$partial"
  "${@:3}" "$partial" >"$log" 2>&1 || die "$2 (log: $log)"
  mv "$partial" "$1"
}

# Usage: download COMMAND...
download() {
  download_to "$corpus" "the corpus could not be downloaded; give a copy with --corpus DIR" "$@"
}

require_corpus() {
  $help || ((stage > 1)) || [[ -n $corpus ]] || die "--corpus DIR is needed: $1"
}
