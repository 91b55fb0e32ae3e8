#!/usr/bin/env python
from utilitybo.cli import main

if __name__ == "__main__":
    main()
