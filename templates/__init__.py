"""All SPICE and HTML text, as Jinja templates."""
