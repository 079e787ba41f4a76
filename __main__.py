"""``python -m selfcommit`` is the command line."""

from selfcommit.cases.cli import main

if __name__ == "__main__":
    main()
