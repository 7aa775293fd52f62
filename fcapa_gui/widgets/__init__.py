"""Building blocks that know nothing of antennas."""
