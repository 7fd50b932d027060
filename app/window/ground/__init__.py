"""The dialogs for samples, divided blocks and corrections of the map."""
