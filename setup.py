"""Maps the three top-level folders into the package."""

from setuptools import find_namespace_packages, setup

MAPPED = ["derivations", "codegen", "generated"]

packages = find_namespace_packages("src", include=["coplanar*"], exclude=["*__pycache__*"])
setup(
    packages=packages,
    package_dir={"": "src", **{f"coplanar.{name}": name for name in MAPPED}},
    package_data={"": ["*.toml", "*.json", "*.c", "*.h", "*.css", "*.js", "*.html", "py.typed"]},
)
