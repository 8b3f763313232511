"""The report of a junction plan."""
