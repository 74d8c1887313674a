# A shorter training than the default, to fit the time that CI has.
epochs: 6
min_steps: 0
