"""The sections of the world's page and of its regions', and a country's place among the others."""
