"""What drives growth."""
