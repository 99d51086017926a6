"""The last step of reading: totals, size and the summary."""
