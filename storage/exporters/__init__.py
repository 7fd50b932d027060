"""Routes and assignments as files for other programs. Each writer takes an `Export` and a binary stream."""
