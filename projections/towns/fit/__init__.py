"""Municipal clocks, fitted to censuses and estimates."""
