"""Takes a morning's files into the journal."""
