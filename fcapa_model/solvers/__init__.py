"""Beamformers, shape optimizers and baselines."""
