"""What a rate change would do, and the worksheets that lead to one."""
