# Synthesizes decimator out of context in Vivado, written by fdgen. From any folder:
#
#   vivado -mode batch -source decimator_vivado.tcl [-tclargs PART [PERIOD_NS [OUTPUT_DIR]]]

set here [file dirname [file normalize [info script]]]
lassign [expr {[info exists argv] ? $argv : {}}] part period out
if {$part eq ""} { set part xc7a100tcsg324-1 }
if {$out eq ""} { set out decimator_vivado }
if {$period ne "" && !([string is double -strict $period] && $period > 0)} {
    error "the period `$period` is not a number above zero: give nanoseconds, such as 4.0"
}
set out [file normalize $out]
file mkdir $out

set xdc [file join $here decimator.xdc]
if {$period ne ""} {
    set xdc [file join $out decimator_period.xdc]
    set channel [open $xdc w]
    puts $channel "create_clock -name clk -period $period \[get_ports clk\]"
    close $channel
}

# These commands take lists of files, so a bare path would split at its spaces.
read_verilog [list [file join [file dirname $here] decimator.v]]
read_xdc -mode out_of_context [list $xdc]
synth_design -mode out_of_context -top decimator -part $part

write_checkpoint -force [file join $out decimator.dcp]
report_utilization -file [file join $out decimator_utilization.rpt]
report_timing_summary -file [file join $out decimator_timing.rpt]
