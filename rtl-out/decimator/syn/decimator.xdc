# The clock of decimator when it is synthesized alone, written by fdgen.
# Within a design the core takes that design's clock, and needs no constraint.

# The period is in nanoseconds. decimator_vivado.tcl takes another as an argument.
create_clock -name clk -period 10.000 [get_ports clk]
