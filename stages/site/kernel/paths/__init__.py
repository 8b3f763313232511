"""Finding gates for a leg over the track groups, and moving other legs aside."""
