"""A study's folder: its record, its journal and its final files."""
