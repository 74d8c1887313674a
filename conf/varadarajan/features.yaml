# The front end of Varadarajan and Khudanpur: MFCCs as they are, so that MLLR meets the whole difference between
# two speakers. Use it with --conf conf/varadarajan.
kind: mfcc
prior_frames: 1.0e+12  # every speaker is scaled alike, by the training set's mean and variance
