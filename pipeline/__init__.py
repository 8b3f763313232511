"""Runs the stages: solving, checkpoints and the command line."""
