# shellcheck shell=bash
# What --paper sets: each paper's main comparison, in its own conditions. No paper adapts to speakers by fMLLR.
# shellcheck disable=SC2034,SC2154

all_papers=(takahashi goussard kajarekar netsch varadarajan)

# Sets the options' defaults, and $paper_conf to the paper's folder of settings.
paper_defaults() {
  one_of --paper "$paper" "${all_papers[@]}"
  adapt=none
  vocabulary=closed
  paper_conf=$root/conf/$paper
  case $paper in
    takahashi) systems="phone_dnn aae_dnn" ;;
    goussard) systems="phone_gmm grapheme_gmm" sweeps=segments ;;
    kajarekar) systems="phone5_gmm word_gmm merged_gmm sequence_gmm" ;;
    netsch) systems=phone_gmm sweeps=seeding paper_conf=$root/conf/seeding features=mfcc ;;
    varadarajan)
      # Phone times come from the corpus, or else from expert_gmm.
      if $has_lexicon || [[ -n ${lexicon:-} ]]; then systems=expert_gmm; else systems=grapheme_gmm; fi
      sweeps=splitting
      ;;
  esac
}
