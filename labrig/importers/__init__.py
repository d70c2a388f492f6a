"""Other programs' files: machine exports, LabVIEW files, spreadsheets and logs."""

from labrig.importers.options import ImportOptions
from labrig.importers.results_table import ResultsColumn, ResultsTable, read_results_table

__all__ = ["ImportOptions", "ResultsColumn", "ResultsTable", "read_results_table"]
