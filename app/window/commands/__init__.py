"""What the menus, the toolbar and the keys do, by topic."""
