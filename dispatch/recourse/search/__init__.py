"""The search over a program's 0/1 variables, for a good solution and a true bound."""
