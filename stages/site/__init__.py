"""The stages of the site problem."""
