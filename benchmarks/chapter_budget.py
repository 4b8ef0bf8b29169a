"""Hold each chapter to what Binder offers, from the costs that the last build noted.

Processor time is summed over threads and includes compilation, so it is the time on one core.
"""

import json
import sys
from pathlib import Path

MAX_SECONDS = 60
MAX_MEGABYTES = 1000
COSTS = Path(__file__).resolve().parent.parent / "_build" / "html" / "costs.json"


def main() -> None:
    if not COSTS.exists():
        sys.exit("There is no build to measure: run `make book` first.")
    over = []
    for chapter, cost in json.loads(COSTS.read_text()).items():
        print(f"{chapter:24} {cost['cpu_seconds']:6.1f} s {cost['peak_megabytes']:6} MB")
        if cost["cpu_seconds"] >= MAX_SECONDS or cost["peak_megabytes"] >= MAX_MEGABYTES:
            over.append(chapter)
    if over:
        sys.exit(f"Over {MAX_SECONDS} s or {MAX_MEGABYTES} MB: {', '.join(over)}")


if __name__ == "__main__":
    main()
