"""What a step works with: its options, its data, and the records from which a recipe resumes."""
