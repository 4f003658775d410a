// Feeds the rows of stimulus.hex (data, mu) to the baseline, and prints its outputs.

module textbook_farrow_tb;
  reg clk = 0, rst = 1, in_valid = 0;
  reg [15:0] in_data, in_mu;
  wire out_valid;
  wire signed [15:0] out_data;
  integer file;

  textbook_farrow dut (clk, rst, in_valid, in_data, in_mu, out_valid, out_data);

  task tick;
    begin
      #1 clk = 1;
      #1 clk = 0;
      if (out_valid) $display("%0d", out_data);
    end
  endtask

  initial begin
    file = $fopen("stimulus.hex", "r");
    tick;
    {rst, in_valid} = 2'b01;
    while ($fscanf(file, "%h %h", in_data, in_mu) == 2) tick;
    in_valid = 0;
    repeat (20) tick;
  end
endmodule
