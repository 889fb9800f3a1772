"""What an oscilloscope would find in a run's waveforms, from pins and board nets alone."""
