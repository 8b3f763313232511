"""The methods that dispatch trains."""
