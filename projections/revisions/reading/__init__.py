"""What a revision asks of tables: every measure by sex and age, for the places of its scope."""
