# Runs a script against stand-ins for Vivado's commands, which print each call with tabs between its words.
# Any other command is an error. Usage: tclsh vivado_stand_ins.tcl SCRIPT [ARGUMENT ...]

namespace eval ipx {}

proc record {command args} {
    if {$command in {read_verilog read_vhdl read_xdc add_files}} {
        # Vivado reads the last word as a list.
        set files [lindex $args end]
        foreach file $files {
            if {![file isfile $file]} { error "$command: no file $file" }
        }
        set args [list {*}[lrange $args 0 end-1] {*}$files]
    }
    puts [join [list $command {*}$args] \t]
    if {$command eq "read_xdc"} { source [lindex $args end] }
}

foreach command {
    read_verilog read_vhdl read_xdc create_clock synth_design write_checkpoint report_utilization
    report_timing_summary create_project add_files set_property update_compile_order close_project
    ipx::package_project ipx::associate_bus_interfaces ipx::save_core
} {
    interp alias {} $command {} record $command
}
proc get_ports {name} { return port:$name }
proc current_fileset {} { return fileset }
proc ipx::current_core {} { return core }

set argv [lassign $argv script]
source $script
