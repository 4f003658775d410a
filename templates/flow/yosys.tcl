# Synthesizes {{ flow.name }} in Yosys, written by fdgen. From any folder:
#
#   yosys -c {{ flow.name }}_yosys.tcl
#
# It prints the cells, and writes {{ flow.name }}_netlist.json in that folder.

# Yosys reads a path as a pattern, so it gets only the file's name.
set start [pwd]
cd [file dirname [file dirname [file normalize [info script]]]]
yosys read_verilog {{ flow.name }}.v
cd $start

yosys {{ flow.synth }} -top {{ flow.name }}
yosys stat
yosys write_json {{ flow.name }}_netlist.json
