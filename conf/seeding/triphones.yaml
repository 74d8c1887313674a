# A short search, for the six trainings of --sweeps seeding. Use it with --conf conf/seeding.
thresholds: [800]
tie_variances: [false]
