"""The controls and tables around the views."""
