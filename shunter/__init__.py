"""Definitions: instances, plans, file formats, checkers and generators. Nothing here solves."""
