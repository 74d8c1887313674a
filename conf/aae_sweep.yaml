elements: [64, 128, 192, 256, 320, 384, 448]
max_mixtures: 128
