{% if is_top -%}
// The core has no delays, so it sets no timescale: one would carry over into the files compiled after it.
{% endif -%}
// verilator lint_save
// verilator lint_off TIMESCALEMOD
{%- if !is_top %}
// verilator lint_off DECLFILENAME
{%- endif %}
{%- for line in about %}
{{ line }}
{%- endfor %}
module {{ name }} (
{%- for line in ports %}
{{ line }}
{%- endfor %}
);
// verilator lint_restore
{%- if !shared.is_empty() %}
{% for line in shared %}
{{ line }}
{%- endfor %}
{%- endif %}
{%- if !per_channel.is_empty() %}

  // One datapath for each channel
  genvar {{ channel }};
  generate
    for ({{ channel }} = 0; {{ channel }} < {{ channels }}; {{ channel }} = {{ channel }} + 1) begin : {{ loop_label }}
{%- for line in per_channel %}
{{ line }}
{%- endfor %}
    end
  endgenerate
{%- endif %}
{% for line in ending %}
{{ line }}
{%- endfor %}

endmodule
