"""The packets in the pollsters' hands, as the project has them on record."""
