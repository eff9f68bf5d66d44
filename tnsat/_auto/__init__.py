"""The layer that knows both engines: preprocessing, the choice of engine, and the hybrid."""
