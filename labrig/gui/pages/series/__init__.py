"""Step 6: the runs of a series or an archive, their statistics, and the report."""

from labrig.gui.pages.series.page import SeriesPage

__all__ = ["SeriesPage"]
