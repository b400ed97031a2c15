"""Rules that cannot be met together: found by counting, or by loosening one at a time."""
