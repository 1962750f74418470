"""The fixed text in templates/, which knows nothing of any line."""

from importlib.resources import files
from string import Template


def filled(name: str, **values: object) -> str:
    return Template((files("coplanar.codegen") / "templates" / name).read_text("utf-8")).substitute(values)
