"""Pages for the office: the report on progress, and the supervisors' lists."""
