"""Lattice-free MMI (LF-MMI), which Kaldi calls *chain* training.

Povey et al., "Purely Sequence-Trained Neural Networks for ASR Based on Lattice-Free MMI". The network maximises

    log sum of the numerator's paths - log sum of the denominator's paths

where a path scores the network's outputs along it. The numerator is what was said, near the times at which a GMM heard
it, and the denominator is an n-gram model of all that is ever said.

Departures, each for a CPU's sake: the n-gram model is a bigram of the tree's leaves, not a 4-gram of phones. A phone
has one pdf, not one for its first frame and one for the rest. The numerator has the one aligned pronunciation, not
a lattice of them, so it needs no weights. And speed is perturbed in the features, not in the audio.
"""
