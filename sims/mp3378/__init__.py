"""The MP3378: its reference designs and its datasheet benches."""
