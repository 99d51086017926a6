"""Rankings of the places within a place."""
