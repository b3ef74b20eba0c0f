"""A script that prints a netCDF file's sizes as JSON, and reads it through if it is small enough.

It runs in a process of its own, since damage can make the HDF5 library hang or crash.
"""

import json
import sys

import netCDF4


def probe(path: str, most_values: int) -> None:
    with netCDF4.Dataset(path) as file:
        lengths = {name: len(dimension) for name, dimension in file.dimensions.items()}
        values = sum(int(variable.size) for variable in file.variables.values())
        if values <= most_values:
            _read_through(file)
    print(json.dumps([lengths, values]))


def _read_through(file: netCDF4.Dataset) -> None:
    for name in file.ncattrs():
        file.getncattr(name)
    for variable in file.variables.values():
        for name in variable.ncattrs():
            variable.getncattr(name)
        variable[...]


if __name__ == "__main__":
    probe(sys.argv[1], int(sys.argv[2]))
