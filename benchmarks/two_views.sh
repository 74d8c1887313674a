# shellcheck shell=bash
# For a recipe's --define: the baselines with a second network, of letters, as joint_dnn has one.
# letters_twice is the control of equal cost.
# shellcheck disable=SC2154

define_system letters_twice grapheme_dnn
define_system expert_letters expert_dnn expert

train_letters_twice() {
  step add_letter_view "$data" "$exp/grapheme_gmm" "$exp/grapheme_dnn" "$exp/letters_twice"
}

train_expert_letters() {
  need_system grapheme_gmm
  step add_letter_view "$data" "$exp/grapheme_gmm" "$exp/expert_dnn" "$exp/expert_letters"
}
