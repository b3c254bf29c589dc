"""The register of exceptions: what a desk owes, whatever today's files and settings are."""
