"""The job Group people."""
