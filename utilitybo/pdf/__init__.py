"""PDF documents: rendering them from HTML, the fast path for bills, and merging many into one."""

from utilitybo.pdf.engine import from_html, render, response

__all__ = ["from_html", "render", "response"]
