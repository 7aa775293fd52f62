"""The 3D view. VTK draws the geometry; Qt paints the text and does the picking."""
