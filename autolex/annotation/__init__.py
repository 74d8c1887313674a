"""What was said in a recording and when, and the files that hold it."""
