"""What a bond index holds, as a provider's file may state it."""
