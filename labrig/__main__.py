"""`python -m labrig` is the `labrig` command."""

from labrig.cli.main import main

if __name__ == "__main__":
    main()
