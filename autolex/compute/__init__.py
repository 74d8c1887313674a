"""Where and how work runs: jobs, the spool, checkpoints, devices and compiled kernels."""
