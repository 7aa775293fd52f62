"""The 2D plots, each with its data for export."""
