"""Units the size of phones, a lexicon and a G2P, all learned from audio and spelling.

Each letter of each word is *read* as no unit, one or two. The readings y of a word w maximise

    log P(y | spelling of w) + scale * weight(n) * sum over n recordings x of (log p(x | y) - penalty * units in y)

where weight(n) = 1 / (1 + (n - 1) / 4), as recordings of one word err alike. The first term is the G2P, which
learns from the posteriors of all readings. The model is that of Lee, Zhang and Glass, "Joint Learning of Phonetic Units
and Word Pronunciations for ASR".

Departures:
- A unit's sound depends on its neighbours (``sounds``). Without that, the units go to allophones and blur the phonemes.
- The G2P is a network over a window of letters, not a hierarchy of counts, and the search is local, not a sampler.
- The inventory starts from the letters, and is changed by joining, splitting and merging units (``inventory``).
"""
