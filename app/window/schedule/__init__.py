"""The calendar, the progress report and the returns from the field."""
