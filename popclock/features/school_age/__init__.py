"""Children by school stage."""
