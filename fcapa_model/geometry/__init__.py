"""The base shape, the spline surface and quadrature on it."""
