"""Everything that speaks to ngspice: SPICE text going in, waveforms coming out."""
