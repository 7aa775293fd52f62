"""The sidebar: the three settings that are always in sight, and the groups that fold."""
