"""Paper, type and marks: what every page is drawn with."""
