"""The method `milp`: the big-M formulation that the paper compares with, in PuLP on HiGHS."""
