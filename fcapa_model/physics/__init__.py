"""The electromagnetic model: surface, quadrature, channel and radiation."""
