"""Results as pages, figures and tables.

Each job's module describes a `Report` in the parts of `page` and `charts`. The writers turn any
report into HTML, PNG files, tables or a folder, so that all of them share one look.
"""
