//! Adder graphs for multiplication by constants.
