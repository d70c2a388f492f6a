"""From runs and files to results: the reduction, with all that the protocol and the rig add."""

from labrig.analysis.batch import Failure, find_files, reduce_files
from labrig.analysis.further import full_summary
from labrig.analysis.opening import Request, open_runs
from labrig.analysis.reduction import Reduction, reduce_run
from labrig.analysis.saving import save_result
from labrig.analysis.summary import summarize

__all__ = [
    "Failure",
    "Reduction",
    "Request",
    "find_files",
    "full_summary",
    "open_runs",
    "reduce_files",
    "reduce_run",
    "save_result",
    "summarize",
]
