# The network of Takahashi, Naghibi and Pfister. Use it with --conf conf/takahashi, on a GPU.
# The paper gives no learning rate or number of epochs.
context: 5
hidden: [2048, 1024, 1024, 1024, 1024, 1024]
dropout: 0.5
l1: 1.0e-6
optimiser: momentum
learning_rate: 0.01
batch_size: 128
max_epochs: 60
retrain_epochs: 10
patience: 5
