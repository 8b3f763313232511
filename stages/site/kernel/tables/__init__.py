"""An instance as numbered rows, and the state that compiled code works on. `records` explains the words."""
