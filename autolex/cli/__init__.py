"""What the step scripts share: options, logging and errors."""
