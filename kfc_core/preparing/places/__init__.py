"""Where rows and sites are, and how the files about them are joined."""
