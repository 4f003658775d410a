# Synthesizes iq_converter in Yosys, written by fdgen. From any folder:
#
#   yosys -c iq_converter_yosys.tcl
#
# It prints the cells, and writes iq_converter_netlist.json in that folder.

# Yosys reads a path as a pattern, so it gets only the file's name.
set start [pwd]
cd [file dirname [file dirname [file normalize [info script]]]]
yosys read_verilog iq_converter.v
cd $start

yosys synth_xilinx -flatten -noiopad -top iq_converter
yosys stat
yosys write_json iq_converter_netlist.json
