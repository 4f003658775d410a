// y[n] = mu[n] x[n - 1] on three channels of 12 bits.
module tiny (
  input  wire        aclk,
  input  wire        aresetn,
  input  wire        s_axis_tvalid,
  output wire        s_axis_tready,
  input  wire [47:0] s_axis_tdata,
  input  wire [0:0]  s_axis_tuser,
  output reg         m_axis_tvalid,
  input  wire        m_axis_tready,
  output reg  [47:0] m_axis_tdata
);
  reg [47:0] x_z1;

  assign s_axis_tready = m_axis_tready || !m_axis_tvalid;

  always @(posedge aclk) begin
    if (s_axis_tready) begin
      m_axis_tvalid <= s_axis_tvalid;
      m_axis_tdata  <= s_axis_tuser[0] ? x_z1 : 48'd0;
      if (s_axis_tvalid) x_z1 <= s_axis_tdata;
    end
    if (!aresetn) begin
      m_axis_tvalid <= 1'b0;
      x_z1          <= 48'd0;
    end
  end
endmodule
