group: never  # there is one speaker
