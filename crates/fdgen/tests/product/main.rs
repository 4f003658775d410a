//! The product as its users meet it: the program, and the files that it writes.

mod accuracy;
mod attack;
mod commands;
mod config;
mod damage;
mod datasheet;
mod design;
mod errors;
mod exact;
mod faults;
mod folder;
mod formal;
mod format_1;
mod graph;
mod library;
mod lint;
mod manifest;
mod pace;
mod rate;
mod recordings;
mod rtl_out;
mod sandbox;
mod simulators;
mod size;
mod synth;
mod terminal;
