"""A user's own functions: copied for the workers, fingerprinted, and their results verified."""
