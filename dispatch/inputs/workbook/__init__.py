"""A study in one workbook.

Its sheets `settings` and `fuels` become the nested tables that a TOML file would give, with each
other sheet's name where that file would name a table's file. From there on it is like any study.
"""
