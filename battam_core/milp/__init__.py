"""The replacement MILP of the paper (Eq. 8-20), with nothing about how to solve it quickly.

Read problem.py for the data, printed.py for the equations and schedule.py for the check and the
cost of a solution. The other files restate the same model by cohort, the form that battam solves.
"""
