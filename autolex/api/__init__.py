"""What the commands do, as functions. ``autolex.__all__`` names the public ones."""
