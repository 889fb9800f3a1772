"""What every layer shares: errors, units, files, waveforms, checks, and running many jobs."""
