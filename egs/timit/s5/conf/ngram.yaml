order: 2  # the bigram of Takahashi et al.
