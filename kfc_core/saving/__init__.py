"""What the program writes: settings files, projects, and the plan as tables and maps."""
