"""A series of tests as one table of results, from runs, curve files or tables of old results."""

from labrig.analysis.series.design_value import DesignValue, design_value
from labrig.analysis.series.filters import select
from labrig.analysis.series.groups import Group, Question, group_statistics
from labrig.analysis.series.reading import read_series
from labrig.analysis.series.runs import series_of
from labrig.analysis.series.studies import Studies
from labrig.analysis.series.summary import summarize_group
from labrig.analysis.series.table import Series

__all__ = [
    "DesignValue",
    "Group",
    "Question",
    "Series",
    "Studies",
    "design_value",
    "group_statistics",
    "read_series",
    "select",
    "series_of",
    "summarize_group",
]
