"""A station in a planner's words, and its translation into a site's `Instance`."""
