# shellcheck shell=bash
# The stages that every recipe shares, from features to the table.
# A step is a script in steps/. It reads the folders that it is given and writes the last one.
# `system NAME` is true if that system is wanted, and sets $dir to the folder for its parts: exp/steps/NAME.
# shellcheck disable=SC2154

graphemes=$exp/grapheme_gmm
words=$exp/steps/word_times
with_table=${table:+--table=$table}

# The papers' phone baselines start from the corpus's labels where people have marked its phones, and otherwise flat.
if [[ -d $data/marked ]]; then
  start_phones=(start_from_labels --lexicon "$data/marked/lexiconp.txt")
else
  start_phones=(flat_start --lexicon "$expert_lexicon")
fi

if stage 2 "Find the speech and the voices, and compute features"; then
  need "$data/corpus.json" 1
  ((stop_stage == 2)) || training_lm # a bad text or ARPA file is refused before the long work
  begin features
  for_networks=
  if [[ -n $pretrained ]] && { want_network || [[ -d $layers ]]; }; then for_networks=--for-networks; fi
  compute compute_features --engine native ${features:+--kind "$features"} ${pretrained:+--pretrained="$pretrained"} $for_networks "$data"
fi

if stage 3 "Train the baselines: an expert's phones, and letters"; then
  check_phonetics
  if system phone_gmm; then
    step "${start_phones[@]}" "$data" ${with_table:+"$with_table"} "$dir/mono"
    step grow_mixtures        "$data" "$dir/mono" "$dir/mixtures"
    step train_sat            "$data" "$dir/mixtures" "$exp/phone_gmm"
  fi
  for name in grapheme_gmm expert_gmm; do
    system "$name" || continue
    if [[ $name == grapheme_gmm ]]; then
      step flat_start      "$data" "$dir/mono"
    else
      step flat_start      "$data" --settings letters --lexicon "$expert_lexicon" "$dir/mono"
    fi
    step train_triphones   "$data" "$dir/mono" "$dir/tri"
    step check_transcripts "$data" "$dir/tri" "$dir/checked"
    step train_sat         "$data" "$dir/checked" "$dir/sat"
    step tie_states        "$data" "$dir/sat" "$exp/$name"
  done
fi

if stage 4 "Learn acoustic elements and their pronunciations (Takahashi et al.)"; then
  if system aae_gmm; then
    step align_words    "$data" "$graphemes" "$words"
    step cluster_frames "$data" --features "$graphemes" "$words" "$dir/elements"
    step learn_lexicon  "$data" --features "$graphemes" "$words" "$dir/elements" "$exp/aae_gmm"
  fi
fi

if stage 5 "Segment, cluster, and prune a dictionary (Goussard and Niesler)"; then
  if system segment_gmm; then
    step align_words      "$data" "$graphemes" "$words"
    step segment_audio    "$data" "$dir/segments"
    step cluster_segments "$data" "$dir/segments" "$dir/clusters"
    step choose_clusters  "$data" "$words" "$dir/clusters" "$dir/chosen"
    step make_dictionary  "$data" "$words" "$dir/chosen" "$dir/dictionary"
    step prune_lexicon    "$data" --settings segments "$dir/dictionary" "$dir/pruned"
    step grow_mixtures    "$data" --settings segments "$dir/pruned" "$dir/mixtures"
    step train_sat        "$data" "$dir/mixtures" "$exp/segment_gmm"
  fi
fi

if stage 6 "Grow units by state splitting (Varadarajan and Khudanpur), and learn their pronunciations"; then
  if system sss_gmm; then
    step align_words   "$data" "$graphemes" "$words"
    step split_states  "$data" "$dir/labeller"
    step learn_lexicon "$data" "$words" "$dir/labeller" "$dir/lexicon"
    step train_sat     "$data" "$dir/lexicon" "$exp/sss_gmm"
  fi
fi

if stage 7 "Seed triphones from phonetic tables, and tie them (Netsch and Bernard)"; then
  if system triphone_gmm; then
    step seed_monophones "$data" --references="$references" ${with_table:+"$with_table"} "$expert_lexicon" "$dir/mono"
    step tie_by_table    "$data" "$dir/mono" "$dir/tri"
    step train_sat       "$data" "$dir/tri" "$exp/triphone_gmm"
  fi
fi

if stage 8 "Optimise units by entropy, against five-state phones and whole words (Kajarekar and Hermansky)"; then
  if system phone5_gmm; then
    step "${start_phones[@]}" "$data" --settings entropy "$dir/mono"
    step grow_mixtures        "$data" --settings entropy "$dir/mono" "$dir/mixtures"
    step train_sat            "$data" "$dir/mixtures" "$exp/phone5_gmm"
  fi
  if system word_gmm; then
    step align_words       "$data" "$graphemes" "$words"
    step start_whole_words "$data" "$words" "$dir/start"
    step grow_mixtures     "$data" --settings entropy "$dir/start" "$dir/mixtures"
    step train_sat         "$data" "$dir/mixtures" "$exp/word_gmm"
  fi
  if system merged_gmm; then
    step merge_units "$data" "$exp/$inventory" "$dir/merged"
    step train_sat   "$data" "$dir/merged" "$exp/merged_gmm"
  fi
  if system sequence_gmm; then
    step learn_sequences "$data" "$exp/$inventory" "$dir/sequences"
    step train_sat       "$data" "$dir/sequences" "$exp/sequence_gmm"
  fi
fi

# Stage 9, where the spelling may mislead. It writes $learned.
learn_units_and_lexicon() {
  decision "$graphemes" units
  if [[ $decided == signs ]]; then # they are too many for an alphabet
    step learn_signs "$data" "$graphemes" "$dir/g2p"
  else
    step learn_g2p   "$data" "$graphemes" "$dir/g2p"
  fi
  decision "$dir/g2p" units
  if [[ $decided =~ ^(phones|vowels|beats)$ ]]; then # the learned units have passed dev, and now get what an expert's get
    step train_sat      "$data" --anew "$dir/g2p" "$dir/sat"
    step tie_states     "$data" "$dir/sat" "$dir/units"
    tied=$dir/units
    if [[ $decided == phones ]]; then
      tied=$dir/reweighed
      step reweigh_variants "$data" "$dir/units" "$tied"
    fi
    step learn_variants "$data" "$tied" "$learned"
  else
    step learn_units    "$data" "$dir/g2p" "$dir/units"
    step learn_variants "$data" "$dir/units" "$dir/variants"
    step learn_pauses   "$data" "$dir/g2p" "$dir/variants" "$learned"
  fi
}

if stage 9 "Learn units and pronunciations with spelling as the prior"; then
  if system joint_gmm; then
    learned=$exp/joint_gmm
    [[ -z $corrections ]] || learned=$dir/uncorrected
    step check_spelling "$data" "$graphemes" "$dir/spelling"
    decision "$dir/spelling" spelling
    if [[ $decided == sound ]]; then
      copy_model "$dir/spelling" "$learned"
    else
      learn_units_and_lexicon
    fi
    [[ -z $corrections ]] || step correct_lexicon "$data" ${unit_names:+--unit-names="$unit_names"} "$corrections" "$learned" "$exp/joint_gmm"
  fi
fi

if stage 10 "Train the networks"; then
  for name in grapheme expert joint; do
    want "${name}_dnn" || continue
    need_system "${name}_gmm"
    pretrained_layers
    system "${name}_dnn"
    if [[ $name == joint ]] && want grapheme_dnn && same_model grapheme_gmm joint_gmm; then
      copy_model "$exp/grapheme_dnn" "$exp/joint_dnn"
      continue
    fi
    open_vocabulary
    network_data=("$data" ${with_layers:+"$with_layers"} "${vocabulary_options[@]}")
    decision "$exp/${name}_gmm" units
    network=$exp/${name}_dnn
    [[ ! $decided =~ ^(phones|beats)$ ]] || network=$dir/units # the letters know what these learned units miss
    if [[ -z $extra_audio ]]; then
      step train_dnn "${network_data[@]}" "$exp/${name}_gmm" "$network"
    else
      step train_dnn            "${network_data[@]}" "$exp/${name}_gmm" "$dir/transcribed"
      begin extra_audio
      neural_lm
      step train_on_extra_audio "${network_data[@]}" ${with_neural_lm:+"$with_neural_lm"} "$extra_audio" "$dir/transcribed" "$network"
    fi
    [[ $network == "$exp/${name}_dnn" ]] || step add_letter_view "${network_data[@]}" "$graphemes" "$network" "$exp/${name}_dnn"
  done
  if system phone_dnn; then
    step train_dnn "$data" --cross-entropy "$exp/phone_gmm" "$exp/phone_dnn"
  fi
  if system aae_dnn; then
    step train_dnn       "$data" --cross-entropy "$exp/aae_gmm" "$dir/first"
    step relearn_lexicon "$data" "$dir/first" "$exp/aae_dnn"
  fi
  for name in ${own_systems[@]+"${own_systems[@]}"}; do
    if system "$name"; then "train_$name"; fi
  done
fi

if stage 11 "Tune on dev, and decode dev and test"; then
  need_wanted
  decode "${models[@]}"
fi

if stage 12 "Score, and write the table"; then
  need_wanted decode_test/hyp.txt 11
  run_script --always steps/score.py "$work_dir" "${all_systems[@]}"
fi

if stage 13 "Run the sweeps that --sweeps names"; then
  for name in ${sweep_names[@]+"${sweep_names[@]}"}; do "sweep_$name"; done
fi

if stage 14 "With --final-model, train that system on dev and test too" && [[ -n $final_model ]]; then
  need "$exp/$final_model/decode_test/wer.json" 11
  with_whole_lm train_final_model final "$(resolved "$exp/$final_model")" "$exp/final"
  say "$exp/final has learned from all the sets, so it has no WER"
fi

$help || run_further_seeds

$help || ((stage < 13)) || { ((stage == 13)) && [[ -n $sweeps ]]; } || { ((stage <= 14)) && [[ -n $final_model ]]; } ||
  die "--stage $stage leaves nothing to run; --help lists the stages"
$help || ! in_run 12 || [[ ! -e $work_dir/.autolex/failed ]] ||
  die "training has failed for every system; $work_dir/RESULTS.md gives the likely cause"
