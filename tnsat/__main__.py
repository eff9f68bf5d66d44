"""`python -m tnsat`."""

from tnsat._cli.main import console

if __name__ == "__main__":
    raise SystemExit(console())
