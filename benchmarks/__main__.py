"""Run the comparison: `python -m benchmarks`, or with some of W1 to W5, start-up and scaling."""

import argparse
import os

# Idle BLAS threads spin, and would be counted as processor time.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", TQDM_DISABLE="1")


def main() -> None:
    from benchmarks.compare import compare
    from benchmarks.scaling import scaling
    from benchmarks.start_up import start_up
    from benchmarks.workloads import WORKLOADS

    known = [*WORKLOADS, "start-up", "scaling"]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(known)}; by default, all")
    parts = parser.parse_args().parts or known
    if unknown := set(parts) - set(known):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    for name, workload in WORKLOADS.items():
        if name in parts:
            compare(name, workload)
    if "start-up" in parts:
        print("From a new process to the first result, and its peak memory:")
        for name in WORKLOADS:
            start_up(name)
    if "scaling" in parts:
        scaling()


if __name__ == "__main__":
    main()
