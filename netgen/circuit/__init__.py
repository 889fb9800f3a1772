"""Components, nets and devices, and where a converter is measured."""
