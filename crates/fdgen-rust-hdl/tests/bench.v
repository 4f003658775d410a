
module bench;
  reg clock = 0, reset, valid, ready;
  reg [11:0] sample;
  reg [79:0] lanes;
  wire taken, delayed_valid, converted_valid;
  wire [11:0] delayed;
  wire [79:0] converted;

  top dut (
    .clock(clock), .reset(reset), .valid(valid), .sample(sample), .lanes(lanes), .ready(ready), .taken(taken),
    .delayed_valid(delayed_valid), .delayed(delayed), .converted_valid(converted_valid), .converted(converted)
  );

  task cycle(input new_reset, new_valid, new_ready, input [11:0] new_sample, input [79:0] new_lanes);
    begin
      #1 {reset, valid, ready, sample, lanes} = {new_reset, new_valid, new_ready, new_sample, new_lanes};
      #1 if (!reset && delayed_valid) $display("%b", delayed);
      if (!reset && ready && converted_valid) $display("%b", converted);
      #1 clock = 1;
      #1 clock = 0;
    end
  endtask

  initial begin
    // The stimulus goes here.
  end
endmodule
