states: 20
growth: 1.0
split_passes: 4
merged_passes: 1
