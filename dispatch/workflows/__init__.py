"""The product's jobs, each a plain function from a study to a result."""
