import sys

from benchmarks.measuring import report

PARTS = {
    "kills": "benchmarks.endurance.kills:measure",
    "specimens": "benchmarks.endurance.window:many_specimens",
    "frozen": "benchmarks.endurance.window:frozen",
}

if __name__ == "__main__":
    sys.exit(report(PARTS, sys.argv[1:]))
