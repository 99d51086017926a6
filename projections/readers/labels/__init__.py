"""What a label says: a place, a date, an age, a sex or a measure."""
