"""The junction problems, as the runner sees them."""
