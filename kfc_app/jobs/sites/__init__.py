"""The job Choose sites."""
