epochs: 0
