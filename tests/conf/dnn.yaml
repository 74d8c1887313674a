context: 2
hidden: [64, 64]
batch_size: 64
learning_rate: 0.003
max_epochs: 4
retrain_epochs: 1
