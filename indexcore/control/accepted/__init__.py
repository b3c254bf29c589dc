"""Accepted breaks: how the provider goes on after one, and what is then still a break."""
