"""Channels, and sheet models that turn a surface into a Gram matrix and pull a gradient back."""
