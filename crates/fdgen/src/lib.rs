//! A compiler from fractional-delay filters to Verilog and VHDL.
