"""A result for other programs: meshes, dipoles, arrays and tables."""
