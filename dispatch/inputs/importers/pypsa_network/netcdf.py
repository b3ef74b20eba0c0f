"""Make sure that a netCDF file is sound, and not too large once it is unpacked."""

import json
import subprocess
import sys
from pathlib import Path

from dispatch.inputs.importers.pypsa_network.sizes import require_size
from dispatch.inputs.importers.source import Source

MAX_VALUES = 50_000_000
PATIENCE_S = 15
"""And two more for each MB. A sound file takes a small part of that."""
_PROBE = Path(__file__).with_name("netcdf_probe.py")


def check_netcdf(source: Source) -> None:
    lengths, values = _probed(source)
    if "buses_i" not in lengths:
        remedy = "Write it with PyPSA's export_to_netcdf or export_to_csv_folder."
        raise source.error("This netCDF or HDF5 file holds no buses of a PyPSA network.", remedy)
    for dimension, length in lengths.items():
        require_size(dimension.removesuffix("_i"), length, source.path)
    if values > MAX_VALUES:
        message = f"The file holds {values:,} values, above the limit of {MAX_VALUES:,}."
        raise source.error(message, "Export fewer snapshots, or the network without its results.")


def _probed(source: Source) -> tuple[dict[str, int], int]:
    command = [sys.executable, "-P", str(_PROBE), str(source.path.resolve()), str(MAX_VALUES)]
    seconds = PATIENCE_S + 2 * len(source.content) / 1e6
    try:
        result = subprocess.run(command, capture_output=True, check=True, timeout=seconds)
    except subprocess.SubprocessError:
        remedy = "Download it again, or export it again with PyPSA's export_to_netcdf."
        raise source.error("This netCDF file is damaged or cut short.", remedy) from None
    lengths, values = json.loads(result.stdout.splitlines()[-1])
    return lengths, values
