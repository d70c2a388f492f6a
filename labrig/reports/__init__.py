"""Figures, tables and documents. Nothing here needs a display, and any thread may call it."""

from labrig.reports.document import Document, Facts, Heading, Paragraph, Table
from labrig.reports.specimen_figures import save_figure
from labrig.reports.writing import write_document

__all__ = ["Document", "Facts", "Heading", "Paragraph", "Table", "save_figure", "write_document"]
