categories:
- name: class
  weight: 8
  ordered: true
  features: [vowel, diphthong, semivowel, consonant, closure, silence]
- name: manner
  weight: 8
  ordered: true
  features: [stop, affricate, fricative, trill, tap, approximant, glide, lateral,
    nasal]
- name: place
  weight: 6
  ordered: true
  features: [bilabial, labiodental, dental, alveolar, postalveolar, palatal, velar,
    uvular, glottal]
- name: height
  weight: 6
  ordered: true
  features: [high, mid, low]
- name: position
  weight: 4
  ordered: true
  features: [front, central, back]
- name: voicing
  weight: 2
  ordered: false
  features: [voiced, unvoiced]
- name: continuance
  weight: 1.5
  ordered: false
  features: [continuant, interrupted]
- name: rounding
  weight: 1
  ordered: false
  features: [rounded, unrounded]
- name: tension
  weight: 0.7
  ordered: false
  features: [tense, lax]
- name: length
  weight: 0.5
  ordered: false
  features: [short, long]
- name: stridency
  weight: 1
  ordered: false
  features: [strident]
- name: rhoticity
  weight: 1.5
  ordered: false
  features: [rhotic]
- name: secondary articulation
  weight: 0.8
  ordered: false
  features: [nasalised, palatalised]
