"""What a desk says in the terminal and in messages."""
