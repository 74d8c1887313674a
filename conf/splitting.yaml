states: 241
frames_per_state: 150   # too little data gets fewer states, so that each has this many frames
max_minutes: 30         # of speech to grow from; at 10 ms a frame, a minute is 6,000 rows of an array
growth: 0.5             # each round adds this share of the states
epsilon: 0.2            # standard deviations by which a split moves the means
cross_arcs: false       # arcs between the two paths of a quartet
split_passes: 5         # of Baum-Welch on the 4N states
merged_passes: 2        # and on the N + Δ that are kept
prior_frames: 10        # weight of the overall variances in each covariance
covariance_floor: 0.002 # share of the overall variances that is always added
