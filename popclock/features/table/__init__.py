"""The table of any places by year, sex and age: its route, its page, and its commands' output."""
