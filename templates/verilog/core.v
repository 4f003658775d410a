{% for line in banner -%}
{{ line }}
{% endfor -%}
{% if !banner.is_empty() %}
{% endif -%}
`default_nettype none

// The core has no delays, so it sets no timescale: one would carry over into the files compiled after it.
// verilator lint_save
// verilator lint_off TIMESCALEMOD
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
  genvar {{ lane }};
  generate
    for ({{ lane }} = 0; {{ lane }} < {{ channels }}; {{ lane }} = {{ lane }} + 1) begin : {{ lanes }}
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

`default_nettype wire
