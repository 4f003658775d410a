mod builder;
mod cores;
mod hdl;
mod scoreboard;
mod stimulus;
