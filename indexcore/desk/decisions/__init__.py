"""What people decide on a desk, and who must approve it."""
