{% for line in banner -%}
{{ line }}
{% endfor -%}
{% if !banner.is_empty() %}
{% endif -%}
library ieee;
use ieee.std_logic_1164.all;
use ieee.numeric_std.all;

entity {{ name }} is
  port (
{%- for line in ports %}
{{ line }}
{%- endfor %}
  );
{%- if !attributes.is_empty() %}

  -- For Vivado's block designs only. Remove them for `ghdl --synth`: GHDL 2.0 fails on an attribute of an input.
{%- for line in attributes %}
{{ line }}
{%- endfor %}
{%- endif %}
end entity {{ name }};

architecture {{ architecture }} of {{ name }} is
{%- if !shared_signals.is_empty() %}
{% for line in shared_signals %}
{{ line }}
{%- endfor %}
{% endif %}
begin
{%- if !shared.is_empty() %}
{% for line in shared %}
{{ line }}
{%- endfor %}
{%- endif %}
{%- if !per_channel.is_empty() %}

  -- One datapath for each channel
  {{ lanes }} : for {{ lane }} in 0 to {{ last_lane }} generate
{%- for line in lane_signals %}
{{ line }}
{%- endfor %}
  begin
{%- for line in per_channel %}
{{ line }}
{%- endfor %}
  end generate {{ lanes }};
{%- endif %}
{% for line in outputs %}
{{ line }}
{%- endfor %}

end architecture {{ architecture }};
