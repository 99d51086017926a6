"""A folder for each feature, with its sections, views and API routes."""
