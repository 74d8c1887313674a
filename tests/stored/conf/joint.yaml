leaves_per_unit: 4
final_passes: 2
variants:
  min_recordings: 5
  prior_uses: 2
  min_probability: 0.4
  search: {max_recordings: 20, trim: 0.1, penalty: 2.0}
