# shellcheck shell=bash
# Plumbing for a recipe. It sources this file, sets its defaults, and calls: start "$@"
# shellcheck disable=SC2034

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
recipe=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=utils/options.sh
source "$root/utils/options.sh"
# shellcheck source=utils/systems.sh
source "$root/utils/systems.sh"
# shellcheck source=utils/sweeps.sh
source "$root/utils/sweeps.sh"

help=false
default_systems=all
has_lexicon=false
no_lexicon="this corpus has none"
wanted=
last_stage=0
python=

say() {
  echo "$(date +%T) $*" >&2
}

absolute() {
  if [[ $1 == /* ]]; then echo "$1"; else echo "$PWD/$1"; fi
}

# The real path of a folder that need not exist yet.
resolved() {
  if [[ -d $1 ]]; then (cd "$1" && pwd -P); else echo "$(resolved "$(dirname "$1")")/$(basename "$1")"; fi
}

start() {
  local name
  parse_options "$@"
  work_dir=$(absolute "${work_dir:-$recipe${pretrained:+/pretrained}}")
  data=$work_dir/data
  exp=$work_dir/exp
  expert_lexicon=$data/expert/lexiconp.txt
  if $help; then
    print_options
    printf '\nSystems: all, %s\nDefault: %s\nSweeps: %s\n\nStages:\n' "${all_systems[*]}" "$default_systems" "${all_sweeps[*]}"
    return
  fi
  one_of --adapt "$adapt" fmllr none mllr
  one_of --vocabulary "$vocabulary" auto closed open
  one_of --engine "$engine" auto native k2
  [[ -z $features ]] || one_of --features "$features" mfcc_pitch mfcc bark torchaudio
  read -ra sweep_names <<<"$sweeps"
  for name in ${sweep_names[@]+"${sweep_names[@]}"}; do one_of --sweeps "$name" "${all_sweeps[@]}"; done
  [[ $lm == loop || $lm == word || $lm == ngram || -f $lm ]] || die "--lm: $lm is not loop, ngram, word or an existing ARPA file"
  [[ -z $extra_text || -f $extra_text ]] || die "--extra-text: $extra_text is not a file"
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
  common=(--nj "$nj" --seed "$seed" --engine "$engine")
  if [[ -d $recipe/conf ]]; then common+=(--conf "$recipe/conf"); fi
  if [[ -n $conf ]]; then common+=(--conf "$(absolute "$conf")"); fi
}

# Usage: if stage NUMBER TITLE; then ...
stage() {
  last_stage=$1
  if $help; then
    printf '  %2d  %s\n' "$1" "$2"
    return 1
  fi
  (($1 >= stage && $1 <= stop_stage)) && say "Stage $1: $2"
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

new_log() {
  mkdir -p "$work_dir/log" 2>/dev/null && log=$work_dir/log/$1.log && : >"$log" && return
  die "cannot write to the work folder $work_dir"
}

environment() {
  if [[ $engine == k2 ]] || { [[ $engine == auto && -f $root/.venv-k2/installed ]] && nvidia-smi &>/dev/null; }; then
    "$root/utils/setup.sh" --k2 ${pretrained:+pretrained}
  else
    "$root/utils/setup.sh" ${pretrained:+pretrained}
  fi
}

# Usage: run_script PATH ARGUMENT...
# Runs a Python script of the repository. Its log is log/$log_name.log, or is named after the script.
run_script() {
  local script=$1 log status=0
  shift
  [[ -n $python ]] || python=$(environment) || exit
  new_log "${log_name:-$(basename "$script" .py)}"
  echo "# $script $*" >"$log"
  # By default torch's idle threads spin for long, which is ruinous when other work shares the cores.
  GOMP_SPINCOUNT=${GOMP_SPINCOUNT:-10000} AUTOLEX_LOG=$log PYTHONUTF8=1 PYTHONPATH=$root${PYTHONPATH:+:$PYTHONPATH} \
    "$python" "$root/$script" "$@" || status=$?
  ((status == 0 || status == 2 || status == 130)) || echo "error: $script ended with status $status (log: $log)" >&2
  ((status == 0)) || exit "$status"
}

prepare() {
  need "$corpus" 0
  run_script "local/prepare_$1.py" "${@:2}" "$corpus" "$data"
}

step() {
  run_script "steps/$1.py" "${common[@]}" "${@:2}"
}

experiment() {
  local options=(--lm="$lm" --vocabulary "$vocabulary" --adapt "$adapt")
  if [[ -n $extra_text ]]; then options+=(--extra-text="$extra_text" --encoding="${encoding:-}" --letters="${letters:-}"); fi
  step "$1" "${options[@]}" "$data" "${@:2}"
}

# Usage: default_corpus NAME. Without --corpus, stage 0 downloads to download/NAME.
default_corpus() {
  [[ -n $corpus ]] || corpus=$work_dir/download/$1
}

# Usage: download COMMAND...
# Unless the corpus is there, calls the command with an empty folder to fill as its last argument.
download() {
  local log partial=$corpus.partial
  [[ -d $corpus ]] && return
  new_log download
  rm -rf "$partial"
  mkdir -p "$partial"
  "$@" "$partial" >"$log" 2>&1 || die "the corpus could not be downloaded; give a copy with --corpus DIR (log: $log)"
  mv "$partial" "$corpus"
}

require_corpus() {
  $help || ((stage > 1)) || [[ -n $corpus ]] || die "--corpus DIR is needed: $1"
}
