context: 2
hidden: [64]
delayed_layers: 1
chunk: 8
batch_size: 16
epochs: 6
min_steps: 0
retrain_epochs: 1
