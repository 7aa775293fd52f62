"""What is read from a result: baselines, fields, patterns and radiated power."""
