# joint_gmm for a script whose signs stand for syllables or more: one that has over most_letters of baselines.yaml.
minutes: 240           # of speech that is held in memory, besides the utterances of signs that it has too few of
rounds: 5              # of sorting the beats into classes, and training those
unit_states: [2, 3, 5] # the most that leave a unit two frames for each
max_readings: 4        # of a sign, from the classes
min_probability: 0.1   # of a reading or a variant, relative to the best
factors:               # the audio decides the number of classes
  onset:
    dim: 32            # directions that are clustered
    max_classes: 64
    evidence: 4000     # recordings' worth that the signs must weigh together. More gives a small script more classes
  rhyme: {dim: 32, max_classes: 80, evidence: 4000}
  tone: {dim: 4, max_classes: 6, evidence: 0}  # one class leaves pitch out
by_ear:                # further readings
  min_uses: 3          # recordings that must take one
  min_share: 0.15      # and their share of the sign's
  margin: 20.0         # log-likelihood by which it must beat the classes' readings in each
  unit_penalty: 8.0    # log-likelihood that a unit costs
