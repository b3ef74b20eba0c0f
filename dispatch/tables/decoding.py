"""Bytes in any encoding to UTF-8 with plain line ends."""

import codecs
import re

from dispatch.tables.files import InputFile
from dispatch.tables.words import quoted

_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark begins with that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WESTERN = "cp1252"
_SAMPLE_BYTES = 1 << 16
_UTF8_LETTER = re.compile(rb"[\xc2-\xd1][\x80-\xbf]|[\xe2-\xe9][\x80-\xbf]{2}")
_NOT_WESTERN = re.compile(
    r"[À-ÿ]{4}|[¡-ÿŒœŠšŽžŸƒ†‡‰]{5}"  # another alphabet, or one of two bytes a letter
    r"|[A-Za-z][„”†‡‰ƒ¡¢£¤¥¦§¨ª¬¯±³¹¼½¾¿][a-z]"  # a symbol in the place of a letter
    r"|[A-Za-z][ŠŽŸŒ][a-z]"  # a capital in the place of a small letter
)
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_MARKUP = re.compile(rb'\s*(?:<[?!]|<html|<table|%PDF|\[?\s*\{\s*")', re.IGNORECASE)


def to_utf8(data: bytes, file: InputFile) -> tuple[bytes, tuple[str, ...]]:
    """The text, and a note if its encoding had to be assumed."""
    notes: tuple[str, ...] = ()
    marked = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    encoding = marked or file.settings.encoding or _unmarked_utf16(data)
    if encoding:
        data = _decode(data, encoding, file).removeprefix("\ufeff").encode(errors="replace")
    _refuse_other_formats(data, file)
    if not encoding and not _is_utf8(data):
        data = _decode_western(data, file).encode()
        notes = (f"The text is not UTF-8, and was read as Western European ({_WESTERN}).",)
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, notes


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 without a byte order mark: in digits, every other byte is zero."""
    for zeros, encoding in ((data[1:400:2], "utf-16-le"), (data[0:400:2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        return data.isascii() or bool(data.decode())
    except UnicodeDecodeError:
        return False


def _refuse_other_formats(data: bytes, file: InputFile) -> None:
    sample = data[:_SAMPLE_BYTES]
    remedy = "Download or save it as CSV, xlsx or Parquet."
    if _MARKUP.match(sample):
        raise file.error("This is a web page, XML, JSON or PDF, not a table.", remedy)
    if len(_CONTROL.findall(sample)) > len(sample) / 100:
        raise file.error("The file holds binary data, not a table.", remedy)


def _decode(data: bytes, encoding: str, file: InputFile) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].count(b"\n") + 1
        message = f"Byte 0x{data[error.start]:02X} is not valid in the encoding {encoding}."
        raise file.error(message, _remedy(file), row) from None
    except (LookupError, ValueError):
        raise file.error(f"{quoted(encoding)} is not an encoding.", _remedy(file)) from None


def _decode_western(data: bytes, file: InputFile) -> str:
    """Decode as cp1252, the commonest code page, and refuse text that comes out garbled."""
    text = _decode(data, _WESTERN, file)
    sample = text[:_SAMPLE_BYTES]
    if odd := _NOT_WESTERN.search(sample):
        shown = quoted(sample[max(odd.start() - 5, 0) : odd.end() + 5])
        message = f"The encoding is neither UTF-8 nor Western European, which would give {shown}."
        raise file.error(message, _remedy(file), sample.count("\n", 0, odd.start()) + 1)
    if _UTF8_LETTER.search(data, 0, _SAMPLE_BYTES):
        return _decode(data, "utf-8", file)  # mostly UTF-8, so this names the stray byte
    return text


def _remedy(file: InputFile) -> str:
    return f"Save the file as UTF-8, or set {file.setting('encoding', 'cp1250')}, or its like."
