"""Text to formulae and circuits, and back: one reader or writer a file."""
