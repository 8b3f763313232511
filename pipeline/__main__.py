"""`python -m pipeline` is the `shunter` command."""

from shunter import _main

if __name__ == "__main__":
    _main()
