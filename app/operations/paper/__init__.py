"""The paper in the pollsters' hands: printing it, and knowing whether it still holds."""
