group: auto     # where a set has one speaker's name, or one for each utterance. Or always, within each name; or never
distance: 8     # squared, between two voices, in units of what one second of one speaker varies by
min_seconds: 12 # of speech in a voice. A smaller group joins the nearest
