# Synthesizes spline_lcn_o3_w16 in Yosys, written by fdgen. From any folder:
#
#   yosys -c spline_lcn_o3_w16_yosys.tcl
#
# It prints the cells, and writes spline_lcn_o3_w16_netlist.json in that folder.

# Yosys reads a path as a pattern, so it gets only the file's name.
set start [pwd]
cd [file dirname [file dirname [file normalize [info script]]]]
yosys read_verilog spline_lcn_o3_w16.v
cd $start

yosys synth -flatten -top spline_lcn_o3_w16
yosys stat
yosys write_json spline_lcn_o3_w16_netlist.json
