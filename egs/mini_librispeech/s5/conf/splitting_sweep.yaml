min_speaker_minutes: 7
pairs: 3
