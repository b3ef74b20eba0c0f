"""A study that is being edited. Nothing here uses widgets.

The state is `Files`: each file's name and content. Every edit is a function from one state to the
next, which makes undoing, saving and comparing simple. `Draft` mirrors the present state in a
private folder, where the command line's own loader reads it.
"""
