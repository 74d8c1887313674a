#!/usr/bin/env bash
# The commands behind the tables of the docs. Together they take about a day on one core.
#
#   benchmarks/tables.sh                     lists them
#   benchmarks/tables.sh CORPORA OUT TABLE…  runs those tables' commands. Some need the work folder of one above them
#
# The docs describe each corpus beside its table. CORPORA holds them under the names below, and `python` must have autolex.
set -euo pipefail

recipe() { "egs/$1/s5/run.sh" --nj 1 --work-dir "$out/$2" "${@:3}"; }
measure() { python "benchmarks/$1.py" "${@:2}"; }
languages=(en es fr it ru)

# The recipes' READMEs
table_an4() {
  recipe an4 an4
  recipe an4 an4_seeds --systems "joint_dnn expert_dnn" --seeds "0 1 2"
}
table_k2() {
  recipe an4 an4_k2 --engine k2 --systems phone_gmm
  recipe an4 an4_plain --adapt none --systems phone_gmm
  measure engines --lm loop "$out/an4_plain/data" "$out/an4_plain/exp/phone_gmm"
}
table_read_english() {
  recipe mini_librispeech english --corpus "$corpora/english" --seeds "2 3 4" --define benchmarks/two_views.sh
  measure lexicon_parts --seed 2 --lm "$out/english/exp/steps/lm/pruned.arpa" "$out/english/data" "$out/english/exp/grapheme_gmm"
}
table_mandarin() {
  recipe custom mandarin --corpus "$corpora/mandarin" --extra-text "$corpora/mandarin.txt" \
    --lexicon "$corpora/mandarin.dict" --systems "joint_dnn expert_dnn" --seeds "0 1 2"
}
table_mboshi() {
  recipe mboshi mboshi --seeds "0 1 2"
  recipe mboshi mboshi_pretrained --seeds "0 1 2" --pretrained default
}
table_killkan() {
  recipe killkan killkan --seeds "0 1 2"
  recipe killkan killkan_pretrained --seeds "0 1 2" --pretrained default
}
table_prompts() {
  for language in "${languages[@]}"; do recipe prompts "prompts_$language" --language "$language"; done
}
table_festvox() {
  recipe festvox_ru festvox --paper varadarajan --stop-stage 2
  mkdir -p "$out/one_size"
  echo 'sizes: [160]' >"$out/one_size/splitting_sweep.yaml"
  recipe festvox_ru festvox --paper varadarajan --conf "$out/one_size" --stage 13 --sweeps "splitting units"
}

# docs/networks.md
table_little_speech() {
  recipe custom hour --corpus "$corpora/hour" --seeds "0 1 2"
  recipe custom hour_pretrained --corpus "$corpora/hour" --seeds "0 1 2" --pretrained default
  recipe custom hour_extra --corpus "$corpora/hour" --seeds "0 1" --pretrained default --extra-audio "$corpora/hour_rest"
  recipe custom sarawak --corpus "$corpora/sarawak" --tier Sarawak --seeds "0 1 2"
  recipe custom sarawak_pretrained --corpus "$corpora/sarawak" --tier Sarawak --seeds "0 1 2" --pretrained default
}
table_few_speakers() {
  for turn in 0 1 2; do recipe custom "digits$turn" --corpus "$corpora/digits$turn"; done
  recipe custom an4_few --corpus "$corpora/an4_few" --lm loop
}

# docs/papers.md
table_takahashi() { # wants a GPU
  mkdir -p "$out/long" "$out/tdnn"
  printf 'epochs: 64\ndoublings: 0\n' >"$out/long/dnn.yaml"
  cp conf/dnn.yaml "$out/tdnn"
  recipe an4 takahashi --paper takahashi
  for conf in long tdnn; do recipe an4 "takahashi_$conf" --paper takahashi --conf "$out/$conf"; done
}
table_papers() {
  for paper in goussard kajarekar; do recipe an4 "$paper" --paper "$paper"; done
  for language in "${languages[@]}"; do recipe prompts "netsch_$language" --paper netsch --language "$language"; done
}
table_state_splitting() {
  recipe custom arctic --paper varadarajan --corpus "$corpora/arctic" --lexicon "$corpora/english.dict"
  measure labellers --conf conf/varadarajan --adapt none "$out/arctic/data" "$out/arctic/exp/expert_gmm"
}

# docs/results.md
table_field() {
  measure field "$out/an4" "$out/an4_pauses" pauses --systems=joint_gmm --lm=loop
  measure field "$out/an4" "$out/an4_noise" noise room --systems=joint_gmm --lm=loop
  measure field "$out/an4" "$out/an4_all" noise room pauses --systems=joint_gmm --lm=loop
  measure field "$out/an4" "$out/an4_unlabelled" unlabelled --systems=joint_gmm --lm=loop --seeds="0 1 2"
  for language in "${languages[@]}"; do
    for change in long pauses; do
      measure field "$out/prompts_$language" "$out/${change}_$language" "$change" --systems=grapheme_gmm
    done
  done
}
table_doubtful_transcripts() {
  for work in an4 prompts_en; do measure mismatch "$out/$work" "$out/${work}_swapped" --systems=grapheme_gmm; done
}
table_boundaries() { measure boundaries "$corpora/voxangeles" "$out/boundaries"; }

# docs/scale.md
table_speed() { measure speed --lm loop "$out/an4/data" "$out/an4/exp/joint_gmm"; }
table_kaldi() {
  measure kaldi --kaldi "$KALDI_PREFIX" --scripts "$KALDI_SCRIPTS" --seeds 0,1,2 "$corpora/an4" "$out/kaldi"
}
table_release() {
  measure release --two-jobs --transcribe "$corpora/hour/test" "$OLDER_CLONE" "$corpora/hour" "$out/release_hour"
  measure release --recipe killkan "$OLDER_CLONE" "$corpora/killkan" "$out/release_killkan"
  measure release --recipe mini_librispeech "$OLDER_CLONE" "$corpora/english" "$out/release_english" --systems=joint_dnn
}
table_large_texts() { measure extra_text "$out/english" "$out/texts" "$corpora"/texts/*.txt; }
table_growth() {
  recipe custom mandarin_all --corpus "$corpora/mandarin_all" --stop-stage 1
  measure growth "$out/mandarin_all" "$out/growth" --systems joint_gmm
}
table_kills() { measure kills egs/an4/s5/run.sh --nj 1 --systems joint_gmm; }

# docs/commands.md and docs/archive.md
table_commands() {
  measure long_recording "$out/an4/exp/grapheme_gmm" "$out/an4/data/train"
  measure confidence "$out/an4/exp/joint_dnn" "$out/an4/data/test"
  measure speakers "$out/hour/exp/best" "$corpora"/interviews/*.wav
  measure word_times "$out/mboshi/exp/joint_gmm" "$corpora/mboshi"
}
table_archive() {
  measure search "$out/hour" "$corpora/hour_held_out" "$corpora/hour/test"
  measure search_scale "$out/hour/exp/best" "$corpora/hour/test" "$QUERY"
  measure selection "$out/twenty_minutes" "$corpora/hour_rest"
}

if (($# < 3)); then
  sed -n '2,7p; /^# The recipes/,/^if /{/^if /!p}' "$0"
  exit
fi
corpora=$(realpath "$1")
out=$(realpath -m "$2")
cd "$(dirname "$0")/.."
for table in "${@:3}"; do "table_$table"; done
