"""Extension modules. The engines share none: each is built from the folder of its name."""
