// The cubic B-spline as a textbook Farrow filter, written by hand: the benchmark's baseline.
//
// It has the ports and the formula of fdgen's 16-bit delay core. To be fair to it, the branches are exact shifts and
// adds at six times their value, they share their sums, every word is as short as its range allows, and one 18-bit
// constant divides by six at the end. A register follows each operator, and products are written as `*`.

module textbook_farrow (
  input  wire        clk,
  input  wire        rst,
  input  wire        in_valid,
  input  wire [15:0] in_data,
  input  wire [15:0] in_mu,
  output wire        out_valid,
  output wire [15:0] out_data
);
  localparam signed [17:0] SIXTH = 18'sd87381;  // over 2^19; rounded down, so the output cannot overflow

  // The number in a name is the stage whose register holds it.
  reg [12:1] valid;
  reg signed [15:0] x0, x1, x2, x3;
  always @(posedge clk) begin
    valid <= rst ? 12'd0 : {valid[11:1], in_valid};
    if (rst) {x0, x1, x2, x3} <= 64'd0;
    else if (in_valid) {x0, x1, x2, x3} <= {in_data, x0, x1, x2};
  end

  reg signed [16:0] mu_1, mu_2, mu_3, mu_4, mu_5, mu_6, mu_7, mu_8;
  always @(posedge clk)
    {mu_1, mu_2, mu_3, mu_4, mu_5, mu_6, mu_7, mu_8} <= {1'b0, in_mu, mu_1, mu_2, mu_3, mu_4, mu_5, mu_6, mu_7};

  // The branches: c3 = x3 - x0 + 3 (x1 - x2), c2 = 3 (x0 - 2 x1 + x2), c1 = 3 (x2 - x0), c0 = x0 + 4 x1 + x2.
  // A tripled word keeps its sign bit out of the sum: added to itself, it can send nextpnr's router into a loop.
  reg signed [15:0] middle_2;
  reg signed [16:0] outer_2, outer_3, inner_2, ends_2, slope_2, slope_3, slope_4, slope_5, slope_6;
  reg signed [17:0] curve_3, curve_4;
  reg signed [18:0] inner_3, c3_4, c1_7, c0_3, c0_4, c0_5, c0_6, c0_7, c0_8, c0_9;
  reg signed [19:0] c2_5;
  always @(posedge clk) begin
    outer_2 <= x3 - x0;
    inner_2 <= x1 - x2;
    ends_2  <= x0 + x2;
    slope_2 <= x2 - x0;
    inner_3 <= {inner_2[16], {1'b0, inner_2} + {1'b0, inner_2[15:0], 1'b0}};
    curve_3 <= ends_2 - (middle_2 <<< 1);
    c0_3    <= ends_2 + (middle_2 <<< 2);
    c3_4    <= outer_3 + inner_3;
    c2_5    <= {curve_4[17], {1'b0, curve_4} + {1'b0, curve_4[16:0], 1'b0}};
    c1_7    <= {slope_6[16], {1'b0, slope_6} + {1'b0, slope_6[15:0], 1'b0}};
    {middle_2, outer_3, curve_4} <= {x1, outer_2, curve_3};
    {slope_3, slope_4, slope_5, slope_6} <= {slope_2, slope_3, slope_4, slope_5};
    {c0_4, c0_5, c0_6, c0_7, c0_8, c0_9} <= {c0_3, c0_4, c0_5, c0_6, c0_7, c0_8};
  end

  // Horner's rule, with each product cut to whole units.
  reg signed [35:0] p_5, p_7, p_9, scaled_11;
  reg signed [19:0] h_6, h_8;
  reg signed [18:0] h_10;
  reg [15:0] y_12;
  always @(posedge clk) begin
    p_5       <= c3_4 * mu_4;
    h_6       <= c2_5 + $signed(p_5[35:16]);
    p_7       <= h_6 * mu_6;
    h_8       <= c1_7 + $signed(p_7[35:16]);
    p_9       <= h_8 * mu_8;
    h_10      <= c0_9 + $signed(p_9[34:16]);
    scaled_11 <= h_10 * SIXTH;
    y_12      <= scaled_11[34:19] + scaled_11[18];
  end

  assign out_valid = valid[12];
  assign out_data = y_12;
endmodule
