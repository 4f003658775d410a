"""A few of the planted faults of `sim/faults`."""

import re
import sys
from pathlib import Path


def test_the_shipped_benches_catch_planted_faults(binary, tool):
    root = Path(__file__).parents[2]
    output = tool(sys.executable, "-m", "sim.faults", binary, "--verilog", "4", "--vhdl", "1", cwd=root)
    caught = re.search(r"in all: (\d+) caught, .*, 0 MISSED", output)
    assert caught and int(caught[1]) >= 30, output
