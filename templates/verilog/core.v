{% for line in banner -%}
{{ line }}
{% endfor -%}
{% if !banner.is_empty() %}
{% endif -%}
`default_nettype none
{% for module in modules %}
{{ module }}
{% endfor %}
`default_nettype wire
