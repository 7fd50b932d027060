"""What every reader works with: text, tables, layers, limits and notes."""
