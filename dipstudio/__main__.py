import sys

from dipstudio.cli import main

if __name__ == "__main__":
    sys.exit(main())
