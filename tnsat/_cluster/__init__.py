"""Slices shared out among workers, and remembered in a checkpoint."""
