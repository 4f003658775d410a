//! The passes of fdgen, from a dataflow graph to a pipelined netlist.
