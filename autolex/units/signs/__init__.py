"""Units and a lexicon for a script whose signs stand for syllables or more, learned from audio and transcripts alone.

A sign is one *beat* or several (``lengths``), and a beat is two units: an *onset*, and a *rhyme* with a *tone*. The
beats of all signs are sorted into classes in each of those three respects (``beats``, ``classes``, ``factors``), so a
sign that was heard once borrows from all that sound like it (``readings``). Models of the units then find the beats
more exactly, and all is done again (``learner``). Last, a frequent sign gets the further readings, of any length, that
its recordings bear out (``by_ear``).

The names are those of a syllable's parts, but nothing holds them to it: an onset is whatever a beat opens with.
"""
