"""Unpack zip and gzip archives, within the limit on a file's size."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from dispatch.tables.files import MAX_BYTES, InputFile
from dispatch.tables.words import counted

ZIP_MARK = b"PK\x03\x04"
_GZIP_MARK = b"\x1f\x8b"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_STREAMED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
"""The methods that `zipfile` unpacks piece by piece."""
_UNPACKING_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,  # a missing member
    OSError,
    RuntimeError,  # a password, or an unknown method
    SyntaxError,  # XML
    ValueError,
)


@contextmanager
def open_zip(data: bytes, file: InputFile) -> Iterator[zipfile.ZipFile]:
    """Open a zip archive and check its declared sizes, since `zipfile` never unpacks more."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            file.check_bytes(sum(member.file_size for member in archive.infolist()))
            if any(member.compress_type not in _STREAMED_METHODS for member in archive.infolist()):
                raise file.error("The archive is packed in an unusual way.", "Unpack it first.")
            yield archive
    except _UNPACKING_ERRORS:
        raise file.damaged("workbook or archive") from None


def unpack(data: bytes, file: InputFile) -> bytes:
    """The one file inside a zip or gzip archive. Anything else is returned as it is."""
    if data.startswith(_GZIP_MARK):
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except _UNPACKING_ERRORS:
            raise file.damaged("archive") from None
        file.check_bytes(len(data))
    elif data.startswith(ZIP_MARK):
        with open_zip(data, file) as archive:
            names = archive.namelist()
            if not _WORKBOOK_PARTS.isdisjoint(names):
                return data
            names = [name for name in names if not (name.endswith("/") or "__MACOSX" in name)]
            if len(names) != 1:
                message = f"The archive holds {counted(len(names), 'file')}."
                raise file.error(message, "Unpack it, and name the files to read.")
            with archive.open(names[0]) as member:
                return member.read(MAX_BYTES)
    return data
