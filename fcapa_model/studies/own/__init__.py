"""A user's own schemes: how a study runs them, and verifies their results."""
