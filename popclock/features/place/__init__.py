"""A place's page: its clock and the sections that any place may have."""
