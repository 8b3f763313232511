"""The dispatching report."""
