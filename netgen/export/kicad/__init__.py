"""KiCad symbols and schematics that carry the exported models."""
