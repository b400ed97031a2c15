"""The linear programs, and the only code that knows HiGHS."""
