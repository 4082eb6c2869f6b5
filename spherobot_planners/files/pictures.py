"""Pictures as 8-bit grey levels."""

import io
import re
import warnings

import numpy as np
from numpy.typing import NDArray

from spherobot_planners.arrays import Mask
from spherobot_planners.errors import InputError
from spherobot_planners.files.limits import MAX_CELLS, MAX_GRID_BYTES, check_cells
from spherobot_planners.files.text import FilePath, read_bytes

Greys = NDArray[np.uint8]

# Formats that Pillow decodes by itself; for some others it would start a program.
_FORMATS = ("PNG", "PPM", "BMP", "JPEG", "GIF", "TIFF")
_PGM_FIELD = rb"(?:\s|#[^\r\n]*[\r\n])+(\d{1,12})"
_PGM_HEADER = re.compile(rb"P([25])" + 3 * _PGM_FIELD + rb"(?:#[^\r\n]*)?\s")


def read_picture(path: FilePath) -> tuple[Greys, Mask | None]:
    """Grey levels, top row first, and the pixels that are not fully opaque, if any can be."""
    data = read_bytes(path, MAX_GRID_BYTES).removeprefix(b"\xef\xbb\xbf")
    if data.startswith((b"P2", b"P5")):
        return _read_pgm(data, path), None
    return _read_with_pillow(data, path)


def _read_pgm(data: bytes, path: FilePath) -> Greys:
    # Pillow decodes P2, and P5 with an unusual maxval, pixel by pixel in Python.
    header = _PGM_HEADER.match(data[:65536])
    if not header:
        raise InputError(f"{path}: the PGM header must give width, height and the greatest grey")
    kind, width, height, white = map(int, header.groups())
    check_cells(width, height, path)
    if not 1 <= white <= 65535:
        raise InputError(f"{path}: the greatest grey must be between 1 and 65535, not {white}")
    count, start = width * height, header.end()
    levels: NDArray[np.integer]
    if kind == 2:
        body = re.sub(rb"#[^\r\n]*", b"", data[start:]).strip()
        if body.translate(None, b"0123456789 \t\r\n"):
            raise InputError(f"{path}: a P2 picture may hold only whole numbers after its header")
        levels = np.fromstring(body, dtype=np.int64, sep=" ")
    else:
        depth = 1 if white < 256 else 2
        if data[start - 1 : start + 1] == b"\r\n" and len(data) - start > count * depth:
            start += 1
        levels = np.frombuffer(data, f">u{depth}", min(count, (len(data) - start) // depth), start)
    if len(levels) != count:
        raise InputError(
            f"{path}: holds {len(levels)} pixels, but its header says {width} x {height}"
        )
    if levels.max() > white:
        raise InputError(f"{path}: grey {levels.max()} is above the header's greatest, {white}")
    return _to_eight_bits(levels, white).reshape(height, width)


def _to_eight_bits(levels: NDArray[np.integer], white: int) -> Greys:
    if white == 255:
        return levels.astype(np.uint8, copy=False)
    return np.rint(np.arange(white + 1) * 255 / white).astype(np.uint8)[levels]


def _read_with_pillow(data: bytes, path: FilePath) -> tuple[Greys, Mask | None]:
    from PIL import Image

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(data), formats=_FORMATS)
        check_cells(*image.size, path)
        if image.mode == "F" or (image.mode == "I" and image.format != "PNG"):
            raise InputError(f"{path}: the picture has 32-bit pixels; save it with 8 or 16 bits")
        if image.mode.startswith("I"):
            levels, clear = np.asarray(image), image.info.get("transparency")
            return _to_eight_bits(levels, 65535), None if clear is None else levels == clear
        if not image.has_transparency_data:
            return np.asarray(image.convert("L")), None
        coloured = image.convert("RGBA")
        return np.asarray(coloured.convert("L")), np.asarray(coloured.getchannel("A")) < 255
    except InputError:
        raise
    except Image.DecompressionBombError:
        raise InputError(f"{path}: the picture is over the limit of {MAX_CELLS:,} cells") from None
    except Image.UnidentifiedImageError:
        raise InputError(f"{path}: this is not a PGM or PNG picture") from None
    except Exception as error:  # Pillow's decoders raise many kinds
        raise InputError(f"{path}: the picture is damaged: {error}") from None
