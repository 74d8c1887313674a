{beam: 80, lm_beam: 5, max_active: 3000, first_pass_active: 1000, tuning_minutes: 8,
  judging_minutes: 20}
