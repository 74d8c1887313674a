# A short search, for the six trainings of --sweeps seeding. --paper netsch uses this folder.
thresholds: [800]
tie_variances: [false]
