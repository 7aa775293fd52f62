"""Objectives and beamformers. They know a Gram matrix and nothing of the sheet."""
