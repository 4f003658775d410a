// The properties, one module each. `bad` rises when a property breaks, and every input is free on every clock.
// The macros describe the core.

// The outputs are there for a trace to show.
`define FREE input clk, input [5:0] reset_dice, input in_valid, input out_ready_free, \
  input [`IN_BITS-1:0] in_data, input [`CONTROL_BITS-1:0] control_free, \
  output rst, out_ready, output [`CONTROL_BITS-1:0] control, \
  output in_ready, out_valid, output [`OUT_BITS-1:0] out_data

// The first clock is a reset. Later ones need every die, so that the provers' random simulation gets somewhere.
`define SURROUNDINGS \
  reg started = 0; \
  always @(posedge clk) started <= 1; \
  assign rst = !started || &reset_dice; \
  assign out_ready = out_ready_free || !`HAS_OUT_READY; \
  either dut (clk, rst, in_valid, out_ready, in_data, control, in_ready, out_valid, out_data);

// What a neighbour may rely on: the handshakes, and the data while it is valid.
`define SEEN(ready, valid, data) (started ? {ready, valid, valid ? data : {`OUT_BITS{1'b0}}} : 0)

// Either language's core, under the native names.
module either #(parameter VHDL = 0) (
  input clk, rst, in_valid, out_ready, input [`IN_BITS-1:0] in_data, input [`CONTROL_BITS-1:0] control,
  output in_ready, out_valid, output [`OUT_BITS-1:0] out_data
);
  if (VHDL) fdgen__second core (`PORTS);
  else fdgen__first core (`PORTS);
  if (!`HAS_IN_READY) assign in_ready = 1;
endmodule

// This one has no `bad`: three-valued logic is added later, and nothing that is seen may be unknown.
module reset (`FREE, output [`OUT_BITS+1:0] seen);
  `SURROUNDINGS
  assign control = control_free;
  assign seen = `SEEN(in_ready, out_valid, out_data);
endmodule

module equivalence (`FREE, output vhdl_in_ready, vhdl_out_valid, output [`OUT_BITS-1:0] vhdl_out_data, output bad);
  `SURROUNDINGS
  assign control = control_free;
  either #(1) vhdl (clk, rst, in_valid, out_ready, in_data, control, vhdl_in_ready, vhdl_out_valid, vhdl_out_data);
  assign bad = `SEEN(in_ready, out_valid, out_data) != `SEEN(vhdl_in_ready, vhdl_out_valid, vhdl_out_data);
endmodule

module hold (`FREE, output bad);
  `SURROUNDINGS
  assign control = control_free;
  reg stalled = 0;
  reg [`OUT_BITS-1:0] offered = 0;
  always @(posedge clk) begin
    stalled <= !rst && out_valid && !out_ready;
    offered <= out_data;
  end
  assign bad = stalled && (!out_valid || out_data != offered);
endmodule

// Each input earns `EARNS and each output costs `COSTS. An output may come while the balance is at least `MAY_COME,
// and has to from `MUST_COME on. Between the two, the rounding and the buffers of a chain decide.
module transfers (`FREE, output bad);
  `SURROUNDINGS
  // How many outputs a changing step gives depends on the clock on which the core reads it, so it is held.
  wire [1:0] pick = `HAS_STEP ? control_free : 0;
  reg [1:0] held = 0;
  always @(posedge clk) if (rst) held <= pick;
  assign control = !`HAS_STEP ? control_free : rst ? `CODE(pick) : `CODE(held);

  // The balance moves once in a round of the streams.
  reg signed [`BALANCE_BITS-1:0] balance = 0;
  reg [$clog2(`STREAMS + 1)-1:0] in_turn = 0, out_turn = 0;
  reg [$clog2(`PATIENCE + 2)-1:0] waited = 0;
  wire signed [`BALANCE_BITS-1:0] earns = `EARNS(held), costs = `COSTS(held);
  wire signed [`BALANCE_BITS-1:0] may_come = `MAY_COME(held), must_come = `MUST_COME(held);
  wire taken = in_valid && in_ready, given = out_valid && out_ready;
  wire in_last = in_turn == `STREAMS - 1, out_last = out_turn == `STREAMS - 1;
  wire signed [`BALANCE_BITS:0] credit = balance + (in_turn > out_turn ? earns : 0);
  wire owed = credit >= must_come;
  always @(posedge clk) begin
    balance <= rst ? 0 : balance + (taken && in_last ? earns : 0) - (given && out_last ? costs : 0);
    in_turn <= rst || taken && in_last ? 0 : in_turn + taken;
    out_turn <= rst || given && out_last ? 0 : out_turn + given;
    waited <= rst || out_valid || !owed && in_ready ? 0 : waited + 1;
  end
  wire made_up = out_valid && credit < may_come;
  wire lost = waited > `PATIENCE || balance[`BALANCE_BITS-1] != balance[`BALANCE_BITS-2];
  assign bad = started && (made_up || lost);
endmodule
