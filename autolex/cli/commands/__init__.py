"""One module for each subcommand of ``autolex``, with ``main(argv)`` that returns the exit status."""
