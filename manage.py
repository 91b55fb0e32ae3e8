#!/usr/bin/env python
"""Runs the `utilitybo` command from a checkout."""

from utilitybo.cli import main

if __name__ == "__main__":
    main()
