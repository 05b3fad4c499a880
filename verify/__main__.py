"""``python -m verify`` is ``rqmc``."""

from verify.command.main import main

if __name__ == "__main__":
    main()
