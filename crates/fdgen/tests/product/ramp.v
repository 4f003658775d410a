// Passes the ramp x[n] = 128 (n + 1) through a linear resampler and a linear decimator.
//
// The ratio is 147/160, with no pauses. With PORT, the step changes on every clock and both sides pause.
// LATE names a core that gets its step one clock late, which must fail.

`ifndef LATE
`define LATE "none"
`endif

module ramp_check #(parameter [63:0] MODE = "resample") (input wire clk, output reg done = 0);
  localparam DECIMATES = MODE == "decimate";
`ifdef PORT
  localparam [63:0] INPUTS = 6000, ONE = 65536;
`else
  localparam [63:0] INPUTS = 10000001, ONE = DECIMATES ? 160 : 147;
`endif
  localparam [19:0] MOST = (DECIMATES ? 2 : 16) * ONE - 1;

  reg         rst = 1, in_valid = 0, out_ready = 1;
  reg  [19:0] step = DECIMATES ? 147 : 160, late_step = 0;
  reg  [31:0] x = 128;
  wire        in_ready, out_valid;
  wire [39:0] y;
  wire [19:0] given = MODE == `LATE ? late_step : step;

  generate
    if (DECIMATES) begin : down
      decimate core (
`ifdef PORT
        .step(given[16:0]),
`endif
        .clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready), .in_data(x),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(y));
    end else begin : up
      resample core (
`ifdef PORT
        .step(given),
`endif
        .clk(clk), .rst(rst), .in_valid(in_valid), .in_ready(in_ready), .in_data(x),
        .out_valid(out_valid), .out_ready(out_ready), .out_data(y));
    end
  endgenerate

  // Time counts in 1/ONE, and an exact output in 1/LSB of the output's last bit.
  localparam [63:0] LSB = DECIMATES ? 128 * ONE : 1;
  reg [63:0] t = 0, mu, ratio, sum = 0, next_sum = 0;
  reg [63:0] clocks = 0, idle = 0, inputs = 0, due = 0, outputs = 0, checked = 0;
  reg [63:0] exact [0:63];
  reg        promised [0:63];
  // For this output and the next: whether a step below 1/64 went into it.
  reg [1:0]  spoiled = 0;
  integer    seed = 1;

  task require(input holds, input [255:0] fault);
    if (holds !== 1'b1) $fatal(1, "%s fails at clock %0d, output %0d: %0s", MODE, clocks, outputs, fault);
  endtask

  task owe(input [63:0] value);
    begin
      exact[due % 64] = value;
      promised[due % 64] = !spoiled[0];
      due = due + 1;
    end
  endtask

  wire takes = in_valid && in_ready;
  wire moves = out_ready || !out_valid;

  always @(posedge clk) begin
    if (!rst && !done) begin
      if (takes) inputs = inputs + 1;
      if (DECIMATES) begin
        if (moves) require(in_ready, "it refuses an input");
        if (takes) begin
          ratio = step > ONE ? ONE : step;
          mu = t % ONE * 32768 / ONE;
          sum = sum + ratio * (32768 - mu) * x;
          next_sum = next_sum + ratio * mu * x;
          if (ratio < ONE / 64) spoiled = 3;
          t = t + ratio;
          if (t / ONE > due) begin
            owe(sum);
            {sum, next_sum, spoiled} = {next_sum, 64'd0, 1'b0, spoiled[1]};
          end
        end
      end else begin
        require(inputs <= t / ONE + 1, "it takes an input too early");
        // An output starts once its inputs are in, unless the sink stalls the core. Its value is its time.
        if (inputs > t / ONE && moves) begin
          owe(t * 32768 / ONE);
          t = t + step;
        end
      end

      if (out_valid && out_ready) begin
        require(outputs < due, "an output is made up");
        if (promised[outputs % 64]) begin
          require(y * LSB < exact[outputs % 64] + LSB && exact[outputs % 64] < y * LSB + LSB, "an output is wrong");
          checked = checked + 1;
        end
        outputs = outputs + 1;
      end

      idle = inputs == INPUTS && !out_valid ? idle + 1 : 0;
      require(clocks < 10 * INPUTS, "it is stuck");
      if (idle == 100) begin
        require(outputs == due, "an output is lost");
        $display("%s: %0d inputs, %0d outputs, %0d checked", MODE, inputs, outputs, checked);
        done <= 1;
      end
    end

    clocks = clocks + 1;
    rst <= 0;
    x <= 128 * (inputs + 1);
    in_valid <= inputs < INPUTS;
`ifdef PORT
    if ($random(seed) % 4 == 0) in_valid <= 0;
    out_ready <= $random(seed) % 3 != 0 && clocks % 500 > 20;
    late_step <= step;
    case (clocks / 100 % 16)
      3:       step <= 0;
      6:       step <= MOST;
      8:       step <= 1;
      10:      step <= ONE + $random(seed) % 2;
      12:      step <= $random(seed) & MOST;
      default: step <= ONE / 2 + ($random(seed) & ONE - 1);
    endcase
`endif
  end
endmodule

`ifdef VERILATOR
module ramp (input wire clk);
`else
module ramp;
  reg clk = 0;
  always #1 clk = !clk;
`endif
  wire [1:0] done;
  ramp_check #("resample") resampler (clk, done[0]);
  ramp_check #("decimate") decimator (clk, done[1]);
  always @(posedge clk) if (&done) $finish;
endmodule
