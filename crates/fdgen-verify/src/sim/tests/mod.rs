mod builder;
mod converters;
mod cores;
mod elastic;
mod hdl;
mod scoreboard;
mod stimulus;
mod waves;
