# shellcheck shell=bash
# The stages that every recipe shares, from features to the table.
# shellcheck disable=SC2154

if stage 2 "Compute features"; then
  need "$data/corpus.json" 1
  step compute_features ${features:+--kind "$features"} "$data"
fi

if stage 3 "Train the baselines: letters, and an expert's phones"; then
  train grapheme_gmm train_graphemes
  train phone_gmm train_phones "$data/expert/lexiconp.txt"
fi

if stage 4 "Learn acoustic elements and their pronunciations"; then
  train aae_gmm learn_aae --alignments "$exp/grapheme_gmm"
fi

if stage 5 "Segment, cluster, and prune a dictionary"; then
  train segment_gmm learn_segments --alignments "$exp/grapheme_gmm"
fi

if stage 6 "Train the networks"; then
  train grapheme_dnn train_dnn "$exp/grapheme_gmm"
  train phone_dnn train_dnn "$exp/phone_gmm"
  train aae_dnn train_dnn "$exp/aae_gmm" --relearn-lexicon
fi

if stage 7 "Tune on dev, and decode dev and test"; then
  models=()
  for name in "${all_systems[@]}"; do
    if want "$name"; then
      need_system "$name"
      models+=("$exp/$name")
    fi
  done
  need "$data/fingerprint" 2
  experiment decode "${models[@]}"
fi

if stage 8 "Score, and write the table"; then
  for name in "${all_systems[@]}"; do
    if want "$name"; then
      need_system "$name"
      need "$exp/$name/decode_test/hyp.txt" 7
    fi
  done
  run_script steps/score.py "$work_dir" "${all_systems[@]}"
fi

if { $help || [[ -n $sweeps ]]; } && stage 9 "Run the sweeps that --sweeps names"; then
  for name in "${sweep_names[@]}"; do
    need_system grapheme_gmm
    sources=(--alignments "$exp/grapheme_gmm")
    if [[ $name == segments && -d $exp/phone_gmm ]]; then sources+=(--phones "$exp/phone_gmm"); fi
    experiment "sweep_$name" "${sources[@]}" "$exp/sweeps"
  done
fi

$help || ((stage <= last_stage)) || die "--stage $stage leaves nothing to run; --help lists the stages"
