"""A certified solver for simple-recourse problems, the paper's (5.1).

Nothing here knows about power systems: there are variables, rows, tenders and random demands.
"""
