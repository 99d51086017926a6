"""Maps of the places within a place."""
