criterion: lfmmi
context: 2
hidden: [64]
wider_from: 60
delayed_layers: 1
stride: 3
dropout: 0.15
l1: 0
weight_decay: 0.1
optimiser: muon
learning_rate: 0.003
chunk: 8
batch_size: 16
epochs: 6
min_steps: 0
retrain_epochs: 1
gmm_share: 0.25
processes: 0
augment: {tempo: 0.15, mixing: 0.3, masked_features: 0.1, masked_frames: 10}
lfmmi: {frames_per_leaf: 600, max_leaves: 1000, tolerance: 2, bottleneck: 64, recurrent_layers: 1, cross_entropy: 0.1, frame_share: 0.3,
  unadapted: 0.15, tuned_layers: 0, further_epochs: 1}
