"""Decisions: one module or package a stage. Values in, values out; no files, no printing."""
