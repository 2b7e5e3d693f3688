"""How often each route to a root was tried and how often it won, in the logs below some folders."""

import argparse
import re
from pathlib import Path

import pandas as pd

_ENDING = re.compile(
    rb"^20\S+ \S+ ([\w +-]+): (converged|averaged|failed|unsteady|growing)\.", re.M
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    rows = []
    for log in (log for each in parser.parse_args().folders for log in each.rglob("logs/**/*.log")):
        rule = log.parts[log.parts.index("logs") + 1]
        kind = "baseline" if "baseline" in rule else "live" if "live" in rule else "frozen"
        for route, status in _ENDING.findall(log.read_bytes()):
            rows.append((route.decode(), kind, status in (b"converged", b"averaged")))
    table = pd.DataFrame(rows, columns=["route", "kind", "won"]).groupby(["route", "kind"])["won"]
    counts = table.sum().astype(str) + " of " + table.count().astype(str)
    print(counts.unstack(fill_value="").to_string())


if __name__ == "__main__":
    main()
