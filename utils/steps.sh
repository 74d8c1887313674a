# shellcheck shell=bash
# Running the Python steps: the environment, the lock on the work folder, and the cluster.
# shellcheck disable=SC2034,SC2154

python=
step_server=
cluster_server=
pruned_lm=
with_layers=
with_neural_lm=

environment() {
  if [[ $engine == k2 ]] || { [[ $engine == auto && $device == auto && -f $root/.venv-k2/installed ]] && nvidia-smi &>/dev/null; }; then
    "$root/utils/setup.sh" --k2 ${pretrained:+pretrained}
  else
    "$root/utils/setup.sh" ${pretrained:+pretrained}
  fi
}

# Sets $python, and takes the work folder for this run. File descriptor 9 holds the lock.
claim() {
  [[ -z $python ]] || return 0
  { mkdir -p "$work_dir/log" "$work_dir/.autolex" && : >>"$work_dir/.autolex/lock"; } 2>/dev/null ||
    die "cannot write to the work folder $work_dir"
  python=$(environment) || exit
  exec 9<>"$work_dir/.autolex/lock"
  "$python" -S "$root/utils/lock.py" <&9 || die "another run is using the work folder $work_dir"
  planned_parts | xargs >"$work_dir/.autolex/progress" || true
  # By default torch's idle threads spin for long, which is ruinous when other work shares the cores. And a BLAS
  # would start a thread for each core, only to be limited to one.
  export GOMP_SPINCOUNT=${GOMP_SPINCOUNT:-10000} OPENBLAS_NUM_THREADS=1 PYTHONUTF8=1
  export PYTHONPATH=$root${PYTHONPATH:+:$PYTHONPATH}
}

# The parts of this run that take time, by the names that `begin` will give them.
planned_parts() {
  local name
  if ((stage <= 1)); then echo manifests; fi
  if in_run 2; then echo features; fi
  if in_run 10 && want_network && [[ -n $pretrained ]]; then echo layers; fi
  for name in "${all_systems[@]}"; do
    want "$name" || continue
    if in_run "$(system_field "$name" 2)"; then echo "$name"; fi
    if in_run 10 && [[ -n $extra_audio && $name =~ ^(grapheme|expert|joint)_dnn$ ]]; then echo extra_audio; fi
    if in_run 11; then echo decode; fi
  done
}

# Usage: begin PART. From these times, the steps tell how far the run has come.
begin() {
  claim
  echo "$1 $(date +%s)" >>"$work_dir/.autolex/progress" || true
}

# Each ends when its pipe is closed.
stop_servers() {
  local server
  exec 7>&- 8>&-
  for server in $step_server $cluster_server; do wait "$server" || true; done
}

# The process that starts the steps takes its requests from file descriptor 7, and answers on 6.
start_step_server() {
  local pipes
  pipes=$(mktemp -d)
  mkfifo "$pipes/in" "$pipes/out"
  "$python" "$root/utils/serve_steps.py" 3<"$pipes/in" 4>"$pipes/out" 8>&- &
  step_server=$!
  exec 7>"$pipes/in" 6<"$pipes/out"
  trap stop_servers EXIT
  rm -r "$pipes"
}

# Usage: launch LOG ARGUMENT...
# Has utils/launch.py run with these arguments, and returns its exit status. On Ctrl-C, the step ends first.
launch() {
  local answer=1 interrupted=false
  [[ -n $step_server ]] || start_step_server
  trap 'interrupted=true' INT
  (printf '%s\0' "$#" "$@" >&7) || true
  until read -r answer <&6; do (($? > 128)) || break; done
  trap - INT
  if $interrupted; then return 130; fi
  return "${answer:-1}"
}

# Sets $scheduler to one whose workers come from the batch system. It lasts as long as file descriptor 8 is open.
start_cluster() {
  local pipes
  pipes=$(mktemp -d)
  mkfifo "$pipes/in" "$pipes/out"
  AUTOLEX_LOG=$work_dir/log/cluster.log "$python" "$root/steps/serve_cluster.py" ${settings[@]+"${settings[@]}"} \
    ${nj:+--nj="$nj"} "$cluster" "$work_dir/log/workers" <"$pipes/in" >"$pipes/out" 6<&- 7>&- 9>&- &
  cluster_server=$!
  exec 8>"$pipes/in"
  trap stop_servers EXIT
  read -r scheduler <"$pipes/out" || true
  rm -r "$pipes"
  [[ -n $scheduler ]] || exit 2
}

# Usage: run_script [LAUNCH_OPTION] PATH ARGUMENT...
# Runs a Python script, by its path from the repository's root, unless it is up to date. Its log and its record are named $step_name, or
# after the script.
run_script() {
  local options=() name log script status=0
  if [[ $1 == --* ]]; then options=("$1") && shift; fi
  name=${step_name:-$(basename "$1" .py)}
  log=$work_dir/log/$name.log
  script=$1
  [[ $script == /* ]] || script=$root/$1
  [[ -f $script ]] || die "$script: no such step"
  announce
  claim
  launch "$log" ${options[@]+"${options[@]}"} "$work_dir" "$name" "$script" "${@:2}" || status=$?
  ((status == 0 || status == 2 || status == 130)) || echo "error: $1 ended with status $status (log: $log)" >&2
  ((status == 0)) || exit "$status"
}

prepare() {
  need "$corpus" 0
  begin manifests
  run_script --reads="$corpus" "local/prepare_$1.py" "${@:2}" "$corpus" "$data"
}

# Usage: compute SCRIPT ARGUMENT...
# Runs a script that has parallel jobs and settings: one of steps/ by its name, or a user's by its path.
compute() {
  local script=steps/$1.py
  [[ $1 != *.py ]] || script=$(absolute "$1")
  claim
  if [[ -n $cluster && -z $scheduler ]]; then start_cluster; fi
  run_script "$script" ${nj:+--nj="$nj"} ${scheduler:+--scheduler="$scheduler"} ${settings[@]+"${settings[@]}"} "${@:2}"
}

# Sets $lm_options to the options that ask for the whole language model.
whole_lm() {
  lm_options=(--lm="$lm")
  if [[ -n $extra_text ]]; then lm_options+=(--extra-text="$extra_text" --encoding="${encoding:-}" --letters="${letters:-}"); fi
}

# The same for training. A model that may be large is pruned once, before the first step that needs it.
training_lm() {
  whole_lm
  [[ -n $extra_text || ! $lm =~ ^(loop|word|ngram)$ ]] || return 0
  if [[ -z $pruned_lm ]]; then
    pruned_lm=$exp/steps/lm/pruned.arpa
    step_name=train_lm run_script steps/train_lm.py ${settings[@]+"${settings[@]}"} "${lm_options[@]}" "$data" "$pruned_lm"
  fi
  lm_options=(--lm="$pruned_lm")
}

# Sets $vocabulary_options, by which a step judges on dev with the open vocabulary where decoding will try that.
open_vocabulary() {
  vocabulary_options=(--vocabulary "$vocabulary")
  [[ $vocabulary != closed && $lm == ngram ]] || return 0
  whole_lm
  vocabulary_options+=("${lm_options[@]}")
}

# Usage: experiment SCRIPT ARGUMENT...
# Runs a script that works on the features. It gets no more options than it can use, as a change has it done again.
experiment() {
  training_lm
  compute "$1" --seed "$seed" --engine "$engine" "${lm_options[@]}" --adapt "${adapt/#mllr/none}" "${@:2}"
}

# Usage: step SCRIPT ARGUMENT... OUT
# An experiment whose log and record are named after OUT: exp/steps/a/b gives a-b, and exp/a gives a.
step() {
  name_step "${*: -1}" experiment "$@"
}

# Usage: copy_model MODEL OUT
copy_model() {
  name_step "$2" run_script steps/copy_model.py "$@"
}

# Usage: name_step OUT COMMAND...
name_step() {
  local name=${1#"$exp"/}
  name=${name#steps/}
  step_name=${name//\//-} "${@:2}"
}

# Usage: same_model NAME NAME
# True if those two systems are one model, as where the letters were kept.
same_model() {
  local answer
  claim
  answer=$("$python" "$root/utils/same_model.py" "$exp/$1" "$exp/$2") || exit
  [[ $answer == yes ]]
}

# Usage: decision FOLDER NAME
# Sets $decided to what the step that wrote the folder has recorded under that name.
decision() {
  claim
  decided=$("$python" "$root/utils/decision.py" "$@") || exit
}

# Where there is a pretrained model, stores its layers, and sets $with_layers to the option that reads them.
pretrained_layers() {
  local model
  if [[ -d ${AUTOLEX_LAYERS:-} ]]; then with_layers=--layers=$layers; fi # the first seed's
  [[ -z $with_layers && -z ${AUTOLEX_LAYERS:-} ]] || return 0
  claim
  model=$("$python" "$root/utils/speech_model.py" --pretrained="$pretrained" "$work_dir") || exit
  [[ -n $model ]] || return 0
  begin layers
  compute compute_layers --engine native --pretrained="$model" "$data" "$layers"
  if [[ -d $layers ]]; then with_layers=--layers=$layers; fi
}

# Sets $with_neural_lm to the option that reads the neural language model, which is trained when it is first asked for.
# The papers have none.
neural_lm() {
  local folder=$exp/steps/lm/neural
  [[ -z $with_neural_lm && $lm == ngram && -z $paper ]] || return 0
  whole_lm
  step_name=train_neural_lm compute train_neural_lm --seed "$seed" --engine native "${lm_options[@]}" "$data" "$folder"
  with_neural_lm=--neural-lm=$folder
}

# Usage: with_whole_lm SCRIPT NAME MODEL [OUT]
# Runs a script that puts a finished model to use. Its log and record get that name.
# The layers are read only if the model needs them.
with_whole_lm() {
  local options=(--seed "$seed" --engine "$engine" --adapt "$adapt" --vocabulary "$vocabulary" --layers="$layers")
  whole_lm
  step_name=$2 compute "$1" "${options[@]}" "${lm_options[@]}" "$data" "${@:3}"
}

# Usage: decode NAME...
decode() {
  local name twin
  neural_lm
  for name; do
    begin decode
    twin=grapheme_${name#joint_}
    if [[ " $* " == *" $twin "* ]] && same_model "$twin" "$name"; then
      step_name=decode_$name run_script steps/copy_decoding.py "$exp/$twin" "$exp/$name"
    else
      with_whole_lm decode "decode_${name##*/}" ${with_neural_lm:+"$with_neural_lm"} "$exp/$name"
    fi
  done
}
