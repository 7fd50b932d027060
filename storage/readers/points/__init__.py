"""From layers of points to stops, and to the addresses of blocks."""
