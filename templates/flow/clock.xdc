# The clock of {{ flow.name }} when it is synthesized alone, written by fdgen.
# Within a design the core takes that design's clock, and needs no constraint.

# The period is in nanoseconds. {{ flow.name }}_vivado.tcl takes another as an argument.
create_clock -name {{ flow.clock() }} -period {{ flow.nanoseconds() }} [get_ports {{ flow.clock() }}]
