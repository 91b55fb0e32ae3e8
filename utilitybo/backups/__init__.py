"""A whole installation in one ZIP file, which restores onto either database."""

from utilitybo.backups.restoring import UnableToRestore, restore_backup
from utilitybo.backups.writing import write_backup

__all__ = ["UnableToRestore", "restore_backup", "write_backup"]
