# The network of Takahashi, Naghibi and Pfister. --paper takahashi uses this folder.
# The paper gives no learning rate or number of epochs. Here the epochs are doubled until dev stops improving. On a
# CPU that can take many hours, as an hour of speech takes up to five minutes an epoch: doublings: 0 keeps to four.
criterion: cross_entropy
context: 5
hidden: [2048, 1024, 1024, 1024, 1024, 1024]
delayed_layers: 0
stride: 1
dropout: 0.5
l1: 1.0e-6
weight_decay: 0
optimiser: momentum
learning_rate: 0.02
chunk: 1
batch_size: 128
epochs: 4
min_steps: 0
doublings: 5
retrain_epochs: 1
gmm_share: 0
augment: {tempo: 0, mixing: 0, masked_features: 0, masked_frames: 0}
wider_from: .inf
