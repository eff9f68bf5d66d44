"""Questions beyond a value: samples, and the forms that answer many."""
