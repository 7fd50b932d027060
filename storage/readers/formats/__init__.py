"""One module for each file format. Each gives tables, and knows nothing of what they mean."""
