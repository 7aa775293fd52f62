"""Sensing with communication: a convex problem, solved through its dual."""
