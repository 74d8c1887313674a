# shellcheck shell=bash
# The stages that every recipe shares, from features to the table.
# shellcheck disable=SC2154

word_times=(--alignments "$exp/grapheme_gmm")
phonetics=(${table:+--table "$table"} "$expert_lexicon")

if stage 2 "Compute features"; then
  need "$data/corpus.json" 1
  step compute_features --engine native ${features:+--kind "$features"} ${pretrained:+--pretrained="$pretrained"} "$data"
fi

if stage 3 "Train the baselines: an expert's phones, and letters"; then
  check_phonetics
  train phone_gmm train_phones "${phonetics[@]}"
  train grapheme_gmm train_graphemes
fi

if stage 4 "Learn acoustic elements and their pronunciations"; then
  train aae_gmm learn_aae "${word_times[@]}"
fi

if stage 5 "Segment, cluster, and prune a dictionary"; then
  train segment_gmm learn_segments "${word_times[@]}"
fi

if stage 6 "Grow units by state splitting, and learn their pronunciations"; then
  train sss_gmm learn_sss "${word_times[@]}"
fi

if stage 7 "Seed triphones from phonetic tables, and tie them"; then
  train triphone_gmm train_triphones --references="$references" "${phonetics[@]}"
fi

if stage 8 "Optimise units by entropy, against five-state phones and whole words"; then
  train phone5_gmm train_fixed_size --lexicon "$expert_lexicon"
  train word_gmm train_fixed_size "${word_times[@]}"
  train merged_gmm merge_units "$exp/$inventory"
  train sequence_gmm learn_sequences "$exp/$inventory"
fi

if stage 9 "Learn units and pronunciations with spelling as the prior"; then
  train joint_gmm learn_joint "$exp/grapheme_gmm"
fi

if stage 10 "Train the networks"; then
  train grapheme_dnn train_dnn "$exp/grapheme_gmm"
  train phone_dnn train_dnn "$exp/phone_gmm"
  train aae_dnn train_dnn --relearn-lexicon "$exp/aae_gmm"
  train joint_dnn train_dnn "$exp/joint_gmm"
fi

if stage 11 "Tune on dev, and decode dev and test"; then
  need_wanted
  decode "${models[@]}"
fi

if stage 12 "Score, and write the table"; then
  need_wanted decode_test/hyp.txt 11
  run_script --always steps/score.py "$work_dir" "${all_systems[@]}"
fi

if { $help || [[ -n $sweeps ]]; } && stage 13 "Run the sweeps that --sweeps names"; then
  for name in "${sweep_names[@]}"; do "sweep_$name"; done
fi

$help || ((stage <= last_stage)) || die "--stage $stage leaves nothing to run; --help lists the stages"
