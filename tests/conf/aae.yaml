elements: [24]
dnn_rounds: 1
