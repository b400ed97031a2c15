"""The job Improve today's plan."""
