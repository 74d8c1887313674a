# The front end of Varadarajan and Khudanpur: MFCCs as they are, so that MLLR meets the whole difference between
# two speakers. --paper varadarajan uses this folder.
kind: mfcc
prior_frames: 1.0e+12  # every speaker is scaled alike, by the training set's mean and variance
