"""The fleet as a program, one file for each kind of plant or rule; its solution and diagnosis."""
