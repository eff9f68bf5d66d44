"""The ways to answer a question about a circuit, each with a price, and the race between them."""
