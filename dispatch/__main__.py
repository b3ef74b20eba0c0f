"""`python -m dispatch` is the same as `dispatch`."""

from dispatch.cli import main

if __name__ == "__main__":
    main()
