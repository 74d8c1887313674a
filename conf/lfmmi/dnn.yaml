# Where an LF-MMI network's defaults differ from those of ../dnn.yaml. A dnn.yaml of your own overrides both.
hidden: [192]
learning_rate: 0.008
chunk: 64
batch_size: 16
min_steps: 1300
