"""One module for each entry in the menu, each with a `show(desk)`."""
