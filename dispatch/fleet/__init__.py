"""One folder or file for each kind of plant or rule. `kinds` lists them."""
