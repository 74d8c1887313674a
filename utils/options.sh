# shellcheck shell=bash
# The options of every recipe. A line that ends in "#: help" declares one; a recipe may add its own, or
# give one of these another default.
# shellcheck disable=SC2034

stage=0        #: first stage to run
stop_stage=99  #: last stage to run
corpus=        #: where the corpus is; it is never written to
work_dir=      #: where all output goes; by default the recipe's folder
systems=       #: train only these, and what they are built from
lm=ngram       #: loop, ngram, word (exactly one), or an ARPA file
extra_text=    #: sentences or words, one a line, that enlarge the vocabulary and the language model
extra_audio=   #: a folder of recordings without transcripts, which the LF-MMI networks learn from too
corrections=   #: entries that replace those of joint_gmm's lexicon.txt, and that it is trained again with
unit_names=    #: your names for the units, such as IPA, in which --corrections is then written
vocabulary=auto #: closed, open (word pieces can form new words), or auto: dev chooses
adapt=fmllr    #: speaker adaptation: fmllr, none, or mllr in decoding the GMM systems
features=      #: the front end of stage 2: mfcc_pitch, mfcc, bark or torchaudio
pretrained=    #: the networks also read a speech model's layers: default (whisper-small), a Hugging Face id, or a folder
engine=auto    #: native, k2, or auto: k2 where it is installed and has a GPU
device=auto    #: auto, or cpu to leave the GPUs alone
nj=            #: parallel jobs; by default one for each core that this process may use
scheduler=     #: the address of a running Dask scheduler, whose workers then do the jobs
cluster=       #: slurm or sge: submit --nj workers to it, as cluster.yaml says
seed=0         #: random seed
seeds=         #: several, such as "0 1 2". The further ones share the features, and go to seeds/N
define=        #: a shell file with systems of your own
conf=          #: a folder of YAML files that override those in conf/
table=         #: the lexicon's phonetic table; without one, its phones must be IPA symbols
references=    #: other languages' phone_gmm folders that seed triphone_gmm, with colons between
inventory=     #: the system whose units merged_gmm and sequence_gmm start from: phone5_gmm, or else grapheme_gmm
paper=         #: run a paper's comparison in its conditions: takahashi, goussard, kajarekar, netsch or varadarajan
sweeps=        #: the sweeps that stage 13 runs
final_model=   #: best, or a system: stage 14 trains it on dev and test too, as exp/final, which is not scored

die() {
  echo "error: $*" >&2
  exit 2
}

# Prints "name help" for each option that these files declare.
declared_options() {
  sed -n 's/^\([a-z_]*\)=.*#: \(.*\)/\1 \2/p' "$@"
}

# Usage: one_of OPTION VALUE CHOICE...
one_of() {
  local option=$1 value=$2 choice
  shift 2
  for choice; do [[ $value == "$choice" ]] && return; done
  die "$option: unknown value '$value'; choose from: $*"
}

parse_options() {
  local name known
  known=$(declared_options "${BASH_SOURCE[0]}" "$0")
  while (($#)); do
    if [[ $1 == --*=* ]]; then set -- "${1%%=*}" "${1#*=}" "${@:2}"; fi
    if [[ $1 == -h || $1 == --help ]]; then
      help=true
      shift
      continue
    fi
    name=${1#--}
    name=${name//-/_}
    [[ $1 == --* && $name =~ ^[a-z_]+$ && $'\n'$known == *$'\n'"$name "* ]] || die "unknown option $1; see --help"
    [[ $# -ge 2 && $2 != --* ]] || die "$1 needs a value"
    printf -v "$name" %s "$2"
    shift 2
  done
  for name in stage stop_stage ${nj:+nj} seed; do
    [[ ${!name} =~ ^(0|[1-9][0-9]{0,8})$ ]] || die "--${name//_/-}: '${!name}' is not a whole number"
  done
  ((${nj:-1} > 0)) || die "--nj must be at least 1"
  ((stage <= stop_stage)) || die "--stage $stage comes after --stop-stage $stop_stage"
}

print_options() {
  local name text
  sed -n '2,/^[^#]/s/^# \{0,1\}//p' "$0"
  printf '\nOptions:\n'
  declared_options "$0" "${BASH_SOURCE[0]}" | while read -r name text; do
    printf '  %-14s %s%s\n' "--${name//_/-}" "$text" "${!name:+ [${!name}]}"
  done
}
