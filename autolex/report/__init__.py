"""WER tables, plots and the HTML page."""
