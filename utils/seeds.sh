# shellcheck shell=bash
# --seeds. The first has the work folder. Each further one has its own, in seeds/N, with the first one's data and layers.
# shellcheck disable=SC2034,SC2154

further_seeds=()

choose_seeds() {
  local all own
  read -ra all <<<"${seeds//,/ }"
  ((${#all[@]})) || return 0
  for own in "${all[@]}"; do
    [[ $own =~ ^(0|[1-9][0-9]{0,8})$ ]] || die "--seeds: '$own' is not a whole number"
  done
  [[ -z $(printf '%s\n' "${all[@]}" | sort | uniq -d) ]] || die "--seeds names one twice"
  seed=${all[0]}
  further_seeds=("${all[@]:1}")
}

# Runs the recipe again for each, from the baselines to the table.
run_further_seeds() {
  local own folder options
  ((${#further_seeds[@]} && stage <= 12 && stop_stage >= 3)) || return 0
  options=(--seeds= --stage=$((stage > 3 ? stage : 3)) --stop-stage=$((stop_stage < 12 ? stop_stage : 12)))
  options+=(--extra-text="$extra_text" --references="$references" ${scheduler:+--scheduler="$scheduler" --cluster=})
  [[ ! -e $corpus ]] || options+=(--corpus="$corpus")
  claim
  for own in "${further_seeds[@]}"; do
    folder=$work_dir/seeds/$own
    mkdir -p "$folder"
    [[ -e $folder/data ]] || ln -sfn ../../data "$folder/data"
    title="Seed $own" && announce
    AUTOLEX_LAYERS=$layers "$0" "${given_options[@]}" "${options[@]}" --seed="$own" --work-dir="$folder"
  done
  ! in_run 12 || run_script --always steps/compare_seeds.py "$work_dir"
}
