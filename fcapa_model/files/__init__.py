"""Reading and writing: scenarios, tables, meshes and results."""
