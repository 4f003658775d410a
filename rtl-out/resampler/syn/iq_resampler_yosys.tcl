# Synthesizes iq_resampler in Yosys, written by fdgen. From any folder:
#
#   yosys -c iq_resampler_yosys.tcl
#
# It prints the cells, and writes iq_resampler_netlist.json in that folder.

# Yosys reads a path as a pattern, so it gets only the file's name.
set start [pwd]
cd [file dirname [file dirname [file normalize [info script]]]]
yosys read_verilog iq_resampler.v
cd $start

yosys synth -flatten -top iq_resampler
yosys stat
yosys write_json iq_resampler_netlist.json
