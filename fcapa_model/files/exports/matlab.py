"""MAT files that load alike in MATLAB, Octave and SciPy.

SciPy writes text as UTF-8 but gives its length in characters, and Octave then cuts it short. So SciPy
writes the numbers, and the text is appended here as the elements of the Level 5 format.
"""

import io
import struct
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

_INT8, _INT32, _UINT32, _MATRIX, _UTF16, _UTF32 = 1, 5, 6, 14, 17, 18
_CELL_CLASS, _CHAR_CLASS = 1, 4
_BYTE_ORDER = "le" if sys.byteorder == "little" else "be"


def mat_file(variables: Mapping[str, Any]) -> bytes:
    """Vectors become columns, and a list of strings a cell array.

    Integers become doubles, since MATLAB rounds whatever is computed with an integer type.
    """
    from scipy.io import savemat

    numbers, texts = {}, []
    for name, value in variables.items():
        array = np.asarray(value)
        if isinstance(value, str):
            texts.append(_characters(name, value))
        elif array.dtype.kind == "U":
            cells = b"".join(_characters("", text) for text in value)
            texts.append(_matrix(name, _CELL_CLASS, (len(value), 1), cells))
        elif array.dtype.kind in "iu":
            numbers[name] = array.astype(float)
        else:
            numbers[name] = array
    buffer = io.BytesIO()
    savemat(buffer, numbers, do_compression=True, oned_as="column")
    return buffer.getvalue() + b"".join(texts)


def _characters(name: str, text: str) -> bytes:
    # UTF-16 is what Octave writes itself, but SciPy cannot read its surrogate pairs.
    if all(ord(character) <= 0xFFFF for character in text):
        data = _element(_UTF16, text.encode(f"utf-16-{_BYTE_ORDER}"))
    else:
        data = _element(_UTF32, text.encode(f"utf-32-{_BYTE_ORDER}"))
    return _matrix(name, _CHAR_CLASS, (1, len(text)), data)


def _matrix(name: str, array_class: int, shape: tuple[int, int], content: bytes) -> bytes:
    flags = _element(_UINT32, struct.pack("=II", array_class, 0))
    dimensions = _element(_INT32, struct.pack("=ii", *shape))
    return _element(_MATRIX, flags + dimensions + _element(_INT8, name.encode()) + content)


def _element(data_type: int, data: bytes) -> bytes:
    """A tag and its data, padded to 8 bytes. Like SciPy, in this machine's byte order."""
    return struct.pack("=II", data_type, len(data)) + data + bytes(-len(data) % 8)
