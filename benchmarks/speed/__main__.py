import sys

from benchmarks.measuring import report
from benchmarks.speed import reading, recording, reducing

PARTS = {
    "recording": recording.measure,
    "archive": reducing.archive,
    "one-run": reducing.one_run,
    "csv": reading.measure,
}

if __name__ == "__main__":
    sys.exit(report(PARTS, sys.argv[1:]))
