"""ZH diagrams: the data, encodings into it, and rewrites of it."""
