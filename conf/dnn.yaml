# Sized for a CPU. The network of Takahashi et al. is in takahashi/dnn.yaml.
context: 5              # frames to each side
hidden: [512, 512, 512]
dropout: 0.2
l1: 1.0e-6
optimiser: adam         # or momentum
learning_rate: 0.001
batch_size: 512
max_epochs: 14
retrain_epochs: 3       # after each update of the lexicon
patience: 3             # epochs without a gain on dev that end the training; each halves the rate
