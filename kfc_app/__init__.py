"""The dashboard, the report and the command line. Only the `kfc` command is public."""
