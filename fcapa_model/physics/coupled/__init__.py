"""The coupled sheet: a current that follows the surface, under a budget in watts."""
