"""A fingerprint of the C sources. setup.py builds it into the extension, so that an old build is noticed."""

import zlib
from pathlib import Path


def source_digest(generated: Path, binding: Path) -> int:
    """`generated` is the folder of that name, and `binding` the extension's own source."""
    digest = 0
    for path in [*sorted(generated.glob("c/*.[ch]")), *generated.glob("binding/kernels.h"), binding]:
        digest = zlib.crc32(path.read_bytes(), digest)
    return digest
