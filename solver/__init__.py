"""The domain and its geometry, in ground metres."""
