"""The jobs, one to a file: each is a function from a study to a result."""
