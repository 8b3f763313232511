"""The stages of the junction problems."""
