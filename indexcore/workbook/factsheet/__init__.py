"""The factsheet: one printed page of how the index has done, why, and what it holds."""
