"""What a cell says: a number, a year, an age, a sex or a place. None if it is no such thing."""
