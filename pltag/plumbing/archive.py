"""The container of every stored model: a zip file of JSON and NumPy arrays. Opening one never runs code."""

import hashlib
import io
import json
import math
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from pltag.errors import PltagError
from pltag.plumbing.files import StrPath

MAX_BYTES = 2_000_000_000  # unpacked
_HEADER, _DIGEST = "header.json", "sha256"
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, OverflowError, RuntimeError, SyntaxError,
    ValueError,
)  # fmt: skip


def _digest(members: Mapping[str, bytes]) -> bytes:
    digest = hashlib.sha256()
    for name in sorted(members):
        digest.update(name.encode())
        digest.update(members[name])
    return digest.hexdigest().encode()


def pack(
    kind: str,
    version: int,
    header: Mapping[str, Any],
    arrays: Mapping[str, np.ndarray],
    compress: bool = True,
) -> bytes:
    """The bytes of an archive; the same content always gives the same bytes."""
    members = {_HEADER: json.dumps({"format": kind, "version": version, **header}).encode()}
    for name, array in arrays.items():
        buffer = io.BytesIO()
        np.save(buffer, np.ascontiguousarray(array), allow_pickle=False)
        members[f"{name}.npy"] = buffer.getvalue()
    members[_DIGEST] = _digest(members)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, _METHODS[compress])
    return packed.getvalue()


def _array(content: bytes) -> np.ndarray:
    # np.load would allocate whatever shape a damaged header claims.
    buffer = io.BytesIO(content)
    np.lib.format.read_magic(buffer)
    shape, _, dtype = np.lib.format.read_array_header_1_0(buffer)
    if dtype.kind not in "biuf" or math.prod(shape) * dtype.itemsize != len(content) - buffer.tell():
        raise ValueError("an array does not match its header")
    return np.frombuffer(content, dtype, offset=buffer.tell()).reshape(shape).copy()


def unpack(
    data: bytes, kind: str, version: int, name: StrPath
) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """The header and arrays of an archive of this `kind`, in format `version` or an older one."""
    if not data.startswith(b"PK"):
        raise PltagError(f"this is not a {kind} file" if data else "the file is empty", name)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise PltagError(f"it unpacks to more than the limit of {MAX_BYTES:,} bytes", name)
            if any(member.compress_type not in _METHODS for member in archive.infolist()):
                raise ValueError("not a method that `pack` uses")
            header = json.loads(archive.read(_HEADER)) if _HEADER in archive.namelist() else {}
            if not isinstance(header, dict) or header.get("format") != kind:
                raise PltagError(f"this is not a {kind} file", name)
            if not isinstance(header["version"], int):
                raise ValueError("no format version")
            if header["version"] > version:
                raise PltagError(
                    f"it has format version {header['version']}, newer than this release reads ({version}); "
                    "upgrade pltag",
                    name,
                )
            members = {member: archive.read(member) for member in archive.namelist()}
            if members.pop(_DIGEST) != _digest(members):
                raise ValueError("the content has been changed")
            del members[_HEADER]
            return header, {member.removesuffix(".npy"): _array(members[member]) for member in members}
    except PltagError:
        raise
    except _DAMAGE:
        raise PltagError(f"this {kind} file is truncated or damaged", name) from None


def read_bytes(path: StrPath) -> bytes:
    """A stored file's content, or a clear error."""
    try:
        if Path(path).stat().st_size > MAX_BYTES:
            raise PltagError(f"it is larger than the limit of {MAX_BYTES:,} bytes", path)
        return Path(path).read_bytes()
    except OSError as error:
        raise PltagError(f"cannot read it: {(error.strerror or str(error)).lower()}", path) from None
