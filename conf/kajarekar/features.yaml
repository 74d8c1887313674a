# The front end of Kajarekar and Hermansky, for telephone speech. --paper kajarekar uses this folder.
kind: bark
max_sampling_rate: 8000
