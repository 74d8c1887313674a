max_mixtures: 128  # as in Takahashi et al.; dev ends the growth sooner where it should
