"""Other programs' files: machine exports, LabVIEW files, spreadsheets and logs."""

from labrig.importers.importing import Import, Imported
from labrig.importers.options import ImportOptions
from labrig.importers.previews import BlockPreview, Choice, Preview, preview
from labrig.importers.results_table import ResultsColumn, ResultsTable, read_results_table
from labrig.importers.runs import SUFFIXES, read_runs
from labrig.importers.tables.heading import Column

__all__ = [
    "SUFFIXES",
    "BlockPreview",
    "Choice",
    "Column",
    "Import",
    "ImportOptions",
    "Imported",
    "Preview",
    "ResultsColumn",
    "ResultsTable",
    "preview",
    "read_results_table",
    "read_runs",
]
