"""What a kind is made of, and the accounts in which the kinds meet."""
