"""One table of any places by year, sex and age, for the API, the command line and Python."""
