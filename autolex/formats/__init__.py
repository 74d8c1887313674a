"""Other programs' files. Each format's reader is beside its writer."""
