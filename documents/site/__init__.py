"""The two views of 附表三, drawn to scale as SVG text from a ``calc.site.Site``."""

from documents.site.side import side_view
from documents.site.stored import site_from
from documents.site.top import top_view

__all__ = ["side_view", "site_from", "top_view"]
