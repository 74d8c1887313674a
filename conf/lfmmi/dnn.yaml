hidden: [256]
delayed_layers: 8
chunk: 64
batch_size: 32
learning_rate: 0.004
