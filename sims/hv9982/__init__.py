"""The HV9982's reference designs and benches."""
