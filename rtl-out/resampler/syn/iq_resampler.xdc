# The clock of iq_resampler when it is synthesized alone, written by fdgen.
# Within a design the core takes that design's clock, and needs no constraint.

# The period is in nanoseconds. iq_resampler_vivado.tcl takes another as an argument.
create_clock -name aclk -period 10.000 [get_ports aclk]
