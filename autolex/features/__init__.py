"""From audio to frames: VAD, MFCC and pitch, CMVN, voices, and the stored features."""
