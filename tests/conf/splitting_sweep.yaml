sizes: [4, 20]
min_speaker_minutes: 0.3
adaptation_iterations: 3
