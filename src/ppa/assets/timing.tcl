# Timing and power of netlist.v: sta -exit timing.tcl
read_liberty cells.lib
read_verilog netlist.v
link_design candidate
set_cmd_units -time ns
source constraints.sdc

report_checks -path_delay max -digits 4 > setup.rpt
report_checks -path_delay min -digits 4 > hold.rpt
check_setup -no_clock -verbose > unclocked.rpt

# Each cell's power when its data pins rest, and when they change in every cycle.
set cells [get_cells -quiet *]
foreach {activity report} {0 idle.rpt 1 busy.rpt} {
    set_power_activity -global -activity $activity
    close [open $report w]
    if {[llength $cells]} {
        report_power -instances $cells -digits 6 > $report
    }
}

set outputs [open outputs.rpt w]
foreach pin [get_pins -quiet */*] {
    if {[get_property $pin direction] eq "output"} {
        puts $outputs [get_full_name $pin]
    }
}
close $outputs
