group: always  # a chapter stands for a speaker, and has several
