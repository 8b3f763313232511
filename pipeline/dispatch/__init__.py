"""Dispatching, as the runner sees it."""
