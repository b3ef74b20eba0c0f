"""Let PyPSA read a network, in silence and offline."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import pandas as pd
import pypsa

from dispatch.errors import InputError
from dispatch.inputs.importers.pypsa_network.folder import check_folder
from dispatch.inputs.importers.pypsa_network.netcdf import check_netcdf
from dispatch.inputs.importers.source import Source
from dispatch.tables.words import printable

_LEAST_VERSION = (1, 4)
_EXPORT_AGAIN = "Check that PyPSA opens it, and export it again."


@contextmanager
def quietly() -> Iterator[None]:
    """PyPSA would log, warn, set up the root logger and ask the internet for a newer version."""
    root, handler = logging.getLogger(), logging.NullHandler()
    disabled = root.manager.disable
    root.addHandler(handler)
    logging.disable()
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            pypsa.option_context("general.allow_network_requests", False),
        ):
            yield
    finally:
        logging.disable(disabled)
        root.removeHandler(handler)


def read_network(source: Source) -> pypsa.Network:
    """With its reactances worked out."""
    if tuple(map(int, re.findall(r"\d+", pypsa.__version__)[:2])) < _LEAST_VERSION:
        remedy = "Update it with: pip install --upgrade pypsa"
        raise source.error(f"PyPSA {pypsa.__version__} is too old for the import.", remedy)
    with _explained(source):
        if source.path.is_dir():
            check_folder(source, _attributes())
            network = pypsa.Network()
            network.import_from_csv_folder(source.path, encoding="utf-8-sig")
        else:
            check_netcdf(source)
            network = pypsa.Network()
            network.import_from_netcdf(source.path.resolve())
        network.calculate_dependent_values()
    return network


@cache
def _attributes() -> dict[str, pd.DataFrame]:
    return {each.list_name: each.defaults for each in pypsa.Network().c.values()}


@contextmanager
def _explained(source: Source) -> Iterator[None]:
    """PyPSA, pandas and netCDF raise errors of any kind for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        reason = printable(" ".join(str(getattr(error, "strerror", None) or error).split()), 200)
        message = f"PyPSA cannot read this network ({type(error).__name__}: {reason})."
        raise source.error(message, _EXPORT_AGAIN) from None
