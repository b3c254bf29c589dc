"""Compares an index with the provider's files of constituents, and with a second source."""
