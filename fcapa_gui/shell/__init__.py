"""The application around the panels: its start and end, the window, the menus and their commands."""
