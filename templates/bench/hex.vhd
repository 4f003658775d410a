  -- A digit with an unknown bit is shown as x.
  function hex(value : std_logic_vector) return string is
    constant DIGITS : string(1 to 16) := "0123456789abcdef";
    variable shown  : string(1 to (value'length + 3) / 4);
    variable padded : std_logic_vector(4 * shown'length - 1 downto 0) := (others => '0');
    variable nibble : std_logic_vector(3 downto 0);
  begin
    padded(value'length - 1 downto 0) := value;
    for i in shown'range loop
      nibble := padded(4 * (shown'high - i) + 3 downto 4 * (shown'high - i));
      if is_x(nibble) then
        shown(i) := 'x';
      else
        shown(i) := DIGITS(to_integer(unsigned(nibble)) + 1);
      end if;
    end loop;
    return shown;
  end function;

  function hex(value : std_logic) return string is
  begin
    return hex(std_logic_vector'(0 => value));
  end function;

  -- Reads the hexadecimal word that follows `column` in a line.
  procedure read_hex(source : in string; column : inout natural; value : out std_logic_vector; good : out boolean) is
    variable bits  : std_logic_vector(value'length + 3 downto 0) := (others => '0');
    variable digit : natural;
  begin
    good := false;
    while column < source'length and source(source'low + column) <= ' ' loop
      column := column + 1;
    end loop;
    while column < source'length and source(source'low + column) > ' ' loop
      digit := character'pos(source(source'low + column));
      case source(source'low + column) is
        when '0' to '9' => digit := digit - character'pos('0');
        when 'a' to 'f' => digit := digit - character'pos('a') + 10;
        when 'A' to 'F' => digit := digit - character'pos('A') + 10;
        when others     => good := false; return;
      end case;
      bits   := bits(value'length - 1 downto 0) & std_logic_vector(to_unsigned(digit, 4));
      column := column + 1;
      good   := true;
    end loop;
    value := bits(value'length - 1 downto 0);
  end procedure;
