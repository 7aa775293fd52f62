"""Objectives that have no dual to search, so that the beams themselves are climbed."""
