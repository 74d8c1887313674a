"""A model's lexicon in the forms that other toolkits read."""
