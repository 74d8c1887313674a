group: auto     # where a set has one speaker's name, or one for each utterance. Or always, within each name; or never
distance: 8     # squared, between two voices, in units of what one second of one speaker varies by
min_seconds: 12 # of speech in a voice. A smaller group joins the nearest
speakers: 0     # in a recording, or in a group of short ones. 0 is to find their number
speaker_gain: 0.55  # log-likelihood a frame, by which a long recording's speakers must differ to be counted
known_distance: 25  # as distance, within which a draft gives a voice the name of a training speaker
