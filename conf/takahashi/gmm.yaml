max_mixtures: 128  # dev ends the growth sooner where it should
