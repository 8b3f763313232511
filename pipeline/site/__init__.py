"""The site problem, as the runner and the command line see it."""
