"""Pictures for a paper or a slide: of any plot, and of the 3D views."""
