# The clock of spline_lcn_o3_w16 when it is synthesized alone, written by fdgen.
# Within a design the core takes that design's clock, and needs no constraint.

# The period is in nanoseconds. spline_lcn_o3_w16_vivado.tcl takes another as an argument.
create_clock -name clk -period 10.000 [get_ports clk]
