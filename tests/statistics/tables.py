import csv
from pathlib import Path

import labrig

PUBLISHED = Path(labrig.__file__).parent / "published"


def published_rows(name):
    with (PUBLISHED / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def write_table(path, *lines):
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def stats(cli, path, value, *more):
    outcome = cli("stats", path, "--value", value, *more, "--json")
    assert outcome.status == 0, outcome.err
    return outcome.json
