# Synthesizes decimator in Yosys, written by fdgen. From any folder:
#
#   yosys -c decimator_yosys.tcl
#
# It prints the cells, and writes decimator_netlist.json in that folder.

# Yosys reads a path as a pattern, so it gets only the file's name.
set start [pwd]
cd [file dirname [file dirname [file normalize [info script]]]]
yosys read_verilog decimator.v
cd $start

yosys synth -flatten -top decimator
yosys stat
yosys write_json decimator_netlist.json
