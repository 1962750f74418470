"""Pictures of a line, all made from its derivation. Each is a matplotlib Figure."""

from coplanar.report.drawings.planes import plane_figures
from coplanar.report.drawings.section import section_figure
from coplanar.report.drawings.thickness import limit_figures

__all__ = ["limit_figures", "plane_figures", "section_figure"]
