"""Second opinions: claims, outside solvers, and the shrinking of a mismatch."""
