"""From waveforms to a verdict: settling, measurements and checks."""
