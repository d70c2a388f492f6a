"""Record the simulated sample runs anew: python -m benchmarks.sample_runs FOLDER"""

import os
import sys
from pathlib import Path
from typing import Any

from benchmarks.simulated_runs import simulate
from labrig.model import load_protocol, protocol_names

_PEG = {
    "peg_species": "white oak",
    "peg_sample_diameter": "25.4 mm",
    "peg_sample_length": "25 mm",
    "peg_mass": "9.31 g",
    "peg_oven_dry_mass": "8.68 g",
}
_JOINT = _PEG | {
    "base_species": "yellow poplar",
    "end_distance": "3 in",
    "edge_distance": "3 in",
    "spacing": "3 in",
    "tenon_thickness": "2 in",
    "failure_at_ultimate": "peg shear",
}


def main(folder: Path) -> None:
    os.environ["LOGNAME"] = "simulator"  # the name that goes into each run's history
    for seed, name in enumerate(protocol_names(), 1):
        fields = _JOINT if "pegs" in load_protocol(name).fields else {}
        remarks = "Simulated: no real specimen was tested."
        record: dict[str, Any] = {**fields, "remarks": remarks}
        simulate(folder / f"{name}.h5", name, seed, name=f"simulated-{name}", **record)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
