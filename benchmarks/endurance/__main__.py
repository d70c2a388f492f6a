import sys

from benchmarks.endurance import kills
from benchmarks.measuring import report

PARTS = {"kills": kills.measure}

if __name__ == "__main__":
    sys.exit(report(PARTS, sys.argv[1:]))
