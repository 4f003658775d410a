-- y[n] = mu[n] x[n - 1] on three channels of 12 bits.
library ieee;
use ieee.std_logic_1164.all;

entity tiny is
  port (
    aclk          : in  std_logic;
    aresetn       : in  std_logic;
    s_axis_tvalid : in  std_logic;
    s_axis_tready : out std_logic;
    s_axis_tdata  : in  std_logic_vector(47 downto 0);
    s_axis_tuser  : in  std_logic_vector(0 downto 0);
    m_axis_tvalid : out std_logic;
    m_axis_tready : in  std_logic;
    m_axis_tdata  : out std_logic_vector(47 downto 0)
  );
end entity;

architecture rtl of tiny is
  signal x_z1 : std_logic_vector(47 downto 0);
  signal ready, valid : std_logic;
begin
  ready <= m_axis_tready or not valid;
  s_axis_tready <= ready;
  m_axis_tvalid <= valid;

  process (aclk)
  begin
    if rising_edge(aclk) then
      if ready = '1' then
        valid <= s_axis_tvalid;
        m_axis_tdata <= x_z1 and (x_z1'range => s_axis_tuser(0));
        if s_axis_tvalid = '1' then
          x_z1 <= s_axis_tdata;
        end if;
      end if;
      if aresetn = '0' then
        valid <= '0';
        x_z1 <= (others => '0');
      end if;
    end if;
  end process;
end architecture;
