"""A user's own functions: named, copied for the workers, fingerprinted, and their failures explained."""
