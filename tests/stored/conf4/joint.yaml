leaves_per_unit: 4
final_passes: 2
variants:
  min_recordings: 5
  prior_uses: 2
  min_probability: 0.4
  search: {max_recordings: 20, trim: 0.1, penalty: 2.0}
phones:
  minutes: 240
  rounds: 3
  extra_units: 52
  trial_units: 24
  joining_loss: 8.0
  reach: 4
  min_probability: 0.05
  search: {max_recordings: 12, scale: 0.08, penalty: 8.0}
