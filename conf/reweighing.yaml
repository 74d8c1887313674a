# How the variants of learned phones are weighed again by the finished GMM, and by extra audio.
least_offered: 0.01    # probability of a variant that the G2P offers, relative to the word's best
g2p_share: 0.3         # of the prior. The rest is the lexicon's as it stands
prior_scale: 6.0       # of its log probabilities in forced alignment: half of a usual LM weight
prior_uses: 2          # weight of the prior in a word's probabilities, in recordings
min_probability: 0.05  # of a variant that is kept, relative to the word's best
max_variants: 10       # of a word
min_posterior: 0.9     # of a word in extra audio that counts
