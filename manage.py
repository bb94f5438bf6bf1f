#!/usr/bin/env python3
from portal.site.cli import main

if __name__ == "__main__":
    main()
