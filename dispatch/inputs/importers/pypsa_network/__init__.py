"""PyPSA's networks, from a CSV folder or a netCDF file, as their dispatch."""

import datetime as dt

from dispatch.inputs.importers.imported import ImportedStudy
from dispatch.inputs.importers.source import Format, Source

_NETCDF = (b"\x89HDF\r\n\x1a\n", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_OWN_FILES = ("network.csv", "snapshots.csv", "generators.csv", "loads.csv")
_INSTALL = 'In the project\'s folder, run: pip install ".[pypsa]"'


def _recognises(source: Source) -> bool:
    if source.path.is_dir():
        return any((source.path / name).exists() for name in _OWN_FILES)
    return source.content.startswith(_NETCDF)


def _convert(source: Source, date: dt.date) -> ImportedStudy:
    try:
        from dispatch.inputs.importers.pypsa_network.convert import convert
    except ImportError as error:
        message = f"Reading a PyPSA network needs the extra 'pypsa' ({error})."
        raise source.error(message, _INSTALL) from None
    return convert(source, date)


PYPSA = Format("a PyPSA network (a CSV folder or netCDF)", _recognises, _convert)
