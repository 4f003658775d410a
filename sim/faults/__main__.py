"""Plants faults in generated cores, one at a time, and counts those that the shipped benches catch.

    python -m sim.faults target/debug/fdgen

A survivor has to be proven harmless: by `taint.py`, or else by `fdgen verify --formal`, which compares it with the
core's other, untouched language. The exit status is 1 if one is not.
"""

import argparse
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from .plant import choose
from .taint import proves_alike
from .tools import as_verilog, run

SMALL = "--width 6 --mu-width 4"
CORES = [
    "--width 16",
    "--width 16 --structure auto --kernel hermite --target ice40",
    "--width 16 --mode resample --ratio 160/147 --interface axis --channels 2",
    "--width 16 --mode resample --ratio 9999/10000 --structure newton",
    "--width 16 --mode decimate --ratio 147/160",
    f"{SMALL} --interface axis --target ice40",
    f"{SMALL} --mode resample --ratio 8/5 --structure farrow",
    f"{SMALL} --mode resample --ratio 3/4 --interface axis --interleave 2",
    f"{SMALL} --mode resample --ratio port --step-width 8",
    f"{SMALL} --mode resample --ratio 5/4 --samples-per-clock 2",
    f"{SMALL} --mode decimate --ratio port --step-width 8 --max-decimation 8",
    f"{SMALL} --mode decimate --ratio 1/3 --interface axis --structure newton",
    f"{SMALL} --max-delay 5 --structure farrow --order 1",
    f"{SMALL} --clocks-per-sample 3",
]


def bench(folder: Path, extension: str) -> str:
    """Runs the shipped bench: `passed`, `caught`, or `invalid` if the core does not compile or the run crashes."""
    if extension == "v":
        build, simulate = "iverilog -g2005 -o sim.vvp core_tb.v ../core.v", "vvp sim.vvp"
    else:
        build, simulate = "ghdl -a --std=08 ../core.vhd core_tb.vhd", "ghdl --elab-run --std=08 core_tb"
    if run(folder / "tb", *build.split()).returncode != 0:
        return "invalid"
    done = run(folder / "tb", *simulate.split())
    output = done.stdout + done.stderr
    if done.returncode == 0 and "PASS core" in output:
        return "passed"
    return "caught" if done.returncode != 0 and "FAIL core" in output else "invalid"


def judge(fdgen: Path, folder: Path, extension: str, good: str, faulty: str) -> str:
    """The fate of a fault that the bench let through."""
    if proves_alike(folder, as_verilog(folder, good, extension), as_verilog(folder, faulty, extension)):
        return "proven harmless"
    found = dict(line.split()[:2] for line in run(folder, fdgen, "verify", ".", "--formal").stdout.splitlines())
    if found.get("equivalence") == "FAIL":
        return "MISSED"
    # Equivalence starts from zero. The proof of reset covers other starts, as the bench's U does for the VHDL.
    if found.get("equivalence") == "proven" and (found.get("reset") == "proven" or extension == "vhd"):
        return "proven harmless"
    return "UNDECIDED"


def attack(fdgen: Path, options: str, counts: dict[str, int], seed: int) -> Counter[str]:
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        made = run(folder, fdgen, *options.split(), "--lang", "verilog,vhdl", "--name", "core", "-o", ".")
        if made.returncode != 0:
            sys.exit(made.stderr)
        for extension, count in counts.items():
            if bench(folder, extension) != "passed":
                sys.exit(f"the bench of core.{extension} fails with no fault planted: {options}")
            path = folder / f"core.{extension}"
            source = path.read_text()
            for fault in choose(source, extension, count, random.Random(f"{seed} {options}")):
                path.write_text(fault.plant(source))
                fate = bench(folder, extension)
                if fate == "passed":
                    fate = judge(fdgen, folder, extension, source, fault.plant(source))
                if fate != "caught":
                    print(f"  {fate}: {path.name}:{fault.line}: {fault.before.strip()}  ->  {fault.after.strip()}")
                tally[fate] += 1
            path.write_text(source)
    return tally


def summary(tally: Counter[str]) -> str:
    return ", ".join(
        f"{tally[fate]} {fate}" for fate in ["caught", "proven harmless", "UNDECIDED", "MISSED", "invalid"]
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("fdgen", type=Path, help="the program")
    parser.add_argument("--verilog", type=int, default=28, help="faults in each core's Verilog")
    parser.add_argument("--vhdl", type=int, default=4, help="faults in each core's VHDL")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()

    total: Counter[str] = Counter()
    for options in CORES:
        tally = attack(args.fdgen.resolve(), options, {"v": args.verilog, "vhd": args.vhdl}, args.seed)
        print(f"{options}: {summary(tally)}", flush=True)
        total += tally
    print(f"in all: {summary(total)}")
    return int(total["MISSED"] + total["UNDECIDED"] > 0 or total["caught"] == 0)


if __name__ == "__main__":
    sys.exit(main())
