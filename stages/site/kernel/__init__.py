"""The compiled core that the stages from `schedule` on share.

Its packages are layers, and each imports only those before it: `tables`, `reservations`, `paths`, `planning`
and `plans`. `tables.records` explains the words.
"""
