#!/usr/bin/env python3
from backoffice.cli import main

if __name__ == "__main__":
    main()
