"""The default method: trains are inserted by their best paths, then removed and reinserted under annealing.

`solving` holds the stages, and `state` explains the words.
"""
