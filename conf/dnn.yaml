# Sized for a CPU. For LF-MMI, lfmmi/dnn.yaml changes some of these.
# The network of Takahashi et al. is in takahashi/dnn.yaml.
criterion: lfmmi      # or cross_entropy, which aae_dnn and phone_dnn always have
context: 2            # frames to each side that the first layer reads
hidden: [256]         # plain layers
wider_from: 60        # minutes of speech. With more, the layers widen by the fifth root of the ratio
delayed_layers: 4     # time-delay layers above them, as wide as the last
stride: 3             # frames between the inputs of a time-delay layer
dropout: 0.15
l1: 0
weight_decay: 0.1
optimiser: muon       # or adam, or momentum
learning_rate: 0.003  # at its peak
chunk: 32             # labels in a training example, a stride apart
batch_size: 64        # examples
epochs: 20            # each uses one frame in every stride
min_steps: 800        # a small corpus gets more epochs, to reach this many batches
doublings: 0          # with cross-entropy: at most so often, a new network gets twice the training, while dev improves
retrain_epochs: 4     # after each update of the lexicon
gmm_share: 0.25       # of the scores, if dev prefers that to the network alone
processes: 0          # that share each batch: on as many workers of a cluster, or else here. 0 is one for each GPU here
augment:
  tempo: 0.15           # an example is faster or slower by up to this share
  mixing: 0.3           # size of a random linear change to an example's features
  masked_features: 0.1  # share of the features that are zero throughout an example
  masked_frames: 10     # the longest run of frames that is zero
lfmmi:
  frames_per_leaf: 600  # of 10 ms, for each leaf of the tree
  max_leaves: 1000      # besides one for each unit that is learned by ear
  tolerance: 2          # steps by which a unit may differ from the GMM's times
  bottleneck: 64        # of a time-delay layer
  recurrent_layers: 1   # bidirectional LSTMs above those
  cross_entropy: 0.1    # weight of a second head, which learns the numerator's posteriors
  frame_share: 0.3      # of the scores that come from that head, if dev prefers that
  unadapted: 0.15       # share of the utterances that an epoch hears without fMLLR, as a first pass does
  tuned_layers: 0       # of a pretrained model, above those of layers.yaml, to fine-tune. That wants a GPU
  further_epochs: 10    # with extra audio, and for the final model
  letter_training: 0.5  # share of the epochs, that a second network of letters gets
  gmm_gain: 0.02        # of dev's errors, that the GMM's scores must remove. They cost several times the network's
  min_posterior: 0.5    # of extra audio that is learned from. Less is likely to be music or another language
