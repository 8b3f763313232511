"""The outside solvers, held to a `Budget`."""
