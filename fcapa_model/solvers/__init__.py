"""What finds a shape, and the final check that makes it a result."""
