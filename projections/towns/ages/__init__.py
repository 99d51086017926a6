"""Ages, births and deaths by municipality."""
