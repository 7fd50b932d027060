"""Running the operation to its deadline: the calendar, the forecast, the flags and the report."""
