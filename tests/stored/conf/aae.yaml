elements: [24]
frames_per_element: 200
rounds: 1
pronunciation: {max_recordings: 30, trim: 0.1, penalty: 2.0}
dnn_rounds: 1
dnn_penalty: 2.0
