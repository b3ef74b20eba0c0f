"""The screens that the menu leads to, each with a `show(page)`."""
