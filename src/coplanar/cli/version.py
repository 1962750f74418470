"""`coplanar --version`."""

import coplanar
from coplanar.design import backend


def run() -> int:
    print(f"coplanar {coplanar.__version__}, {backend.DESCRIPTION}")
    return 0
