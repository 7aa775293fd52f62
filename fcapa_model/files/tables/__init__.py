"""Users, paths and height maps from tables. What a table leaves in doubt is asked, never guessed.

`reading` turns a file into rows of `cells`, `layout` finds the header among them, and `columns` gives each
column its meaning and its unit. `users`, `paths` and `height_maps` then make the values.
"""
