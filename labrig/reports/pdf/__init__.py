"""Writing a document as PDF. Importing this package loads reportlab and matplotlib."""

from labrig.reports.pdf.pages import write_pdf

__all__ = ["write_pdf"]
