"""The line problem as the runner, the terminal and the report see it."""
