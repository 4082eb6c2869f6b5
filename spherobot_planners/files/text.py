"""From a path to bytes, and from bytes to text, however an editor saved it."""

import codecs
import os
import re
import warnings
from contextlib import suppress
from pathlib import Path

from spherobot_planners.errors import InputError, SpherobotWarning
from spherobot_planners.files.limits import MEBIBYTE

FilePath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet workbook or a zip archive; save it as CSV or unpack it",
    b"\xd0\xcf\x11\xe0": "an Office document; save it as CSV",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\x89PNG": "a picture, not a text file",
    b"%PDF-": "a PDF, not a text file",
    b"{\\rtf": "rich text; save it as plain text",
    b"version https://git-lfs": "only a Git LFS pointer; run `git lfs pull`",
}


def warn(message: str) -> None:
    warnings.warn(message, SpherobotWarning, stacklevel=2)


def shown(text: str) -> str:
    """A user's text, quoted and cut short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def read_bytes(path: FilePath, limit: int) -> bytes:
    try:
        with Path(path).open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size, so what is read is bounded too.
            data = b"" if size > limit else file.read(size + 1 if size else limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except IsADirectoryError:
        raise InputError(f"{path}: this is a folder, not a file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {cause}") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{path}: the file is over the limit of {limit // MEBIBYTE} MiB")
    if not data:
        raise InputError(f"{path}: the file is empty")
    return data


def read_text(path: FilePath, limit: int) -> str:
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, path: FilePath) -> str:
    """Text with plain line ends and spaces, and no byte-order mark."""
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise InputError(f"{path}: this file is {kind}")
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding or "utf-8", "replace").count("\n") + 1
        if encoding:
            raise InputError(f"{path}, line {line}: damaged {encoding.upper()} text") from None
        text = _decode_legacy(data)
        if "\0" not in text:
            warn(
                f"{path}, line {line}: not UTF-8, so read as Windows-1252; "
                "if names look wrong, save the file as UTF-8"
            )
    text = text.rstrip("\0\x1a")  # padding, and the end-of-file mark of DOS
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "```" in text:  # pasted from a web page or a chat
        text = re.sub(r"(?m)^```\w*$", "", text)
    if not text.isascii():
        text = text.replace("\ufeff", "").replace("\u200b", "")
        text = text.replace("\xa0", " ").replace("\u202f", " ")
    if not text or text.isspace():
        raise InputError(f"{path}: the file is empty")
    return text


def _decode_legacy(data: bytes) -> str:
    """Windows-1252; only for the stray bytes, if the rest is plainly UTF-8."""
    text = data.decode("utf-8", "surrogateescape")
    strays = len(data) - len(data.decode("utf-8", "ignore").encode())
    if len(data) - len(text) < 2 * strays - 1:
        return data.decode("cp1252", "replace")
    return text.translate(
        {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
    )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each ASCII character.
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 4 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    # An editor that saves XML as UTF-8 leaves its old declaration standing.
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""", data[:200]):
        encoding = declared[1].decode()
        with suppress(LookupError, UnicodeError):
            if data.decode("utf-8", "ignore").encode() != data and "<" in data.decode(encoding):
                return encoding
    return None
