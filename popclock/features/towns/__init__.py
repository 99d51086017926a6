"""The sections for municipalities and areas."""
