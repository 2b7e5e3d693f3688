"""Give a copy of a RANS case k-omega SST in the place of its own turbulence model."""
